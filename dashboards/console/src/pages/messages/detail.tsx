import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { bytes, count, dateTime, duration, measure, words } from "../../format";
import { Chart } from "../../map/chart";
import { API } from "../../station/api";
import { useResource } from "../../station/resource";
import { bearerName, type Delivery, type HistoryEntry } from "../../station/types";
import type { Proof, WholeMessage } from "../../station/types";
import { Badge, PriorityTag } from "../../ui/badge";
import { Empty, Facts, Loaded, Notice, Panel } from "../../ui/panel";
import { Table, Time, type Columns } from "../../ui/table";
import { MessageActions } from "./actions";
import { termsOf, titleOf } from "./parts";

const HISTORY: Columns<HistoryEntry> = {
  Time: (entry) => <Time of={dateTime(entry.time)} />,
  Event: (entry) => words(entry.event),
  "By or from": (entry) =>
    entry.actor ?? (entry.bearer && `${bearerName(entry.bearer)} ${entry.site ?? ""}`),
  Note: ({ detail }) =>
    [
      detail?.reason,
      detail?.snr_db && `SNR ${measure(detail.snr_db, "dB")}`,
      detail?.revision && `revision ${detail.revision}`,
    ]
      .filter(Boolean)
      .join("; "),
};

function receptionText({ by, character_error_rate: wrong, snr_db, mer_db }: Proof): string {
  if (by) return by === "monitor" ? "Heard by the monitor" : "Acknowledged by each ship";
  if (wrong !== undefined) return `${measure(100 * wrong, "%")} of characters wrong`;
  return `SNR ${measure(snr_db, "dB")}, MER ${measure(mer_db, "dB")}`;
}

function DeliveryPanel({ delivery }: { delivery: Delivery }): VNode {
  const { proof } = delivery;
  return (
    <Panel title={bearerName(delivery.bearer)} actions={<Badge of={delivery.state} />}>
      {delivery.reason && <Notice tone="warn">Not sent: {delivery.reason}.</Notice>}
      {delivery.state === "sent" && <Notice tone="warn">Sent, but not heard off the air.</Notice>}
      <Facts
        items={{
          Number: delivery.header ?? delivery.number,
          Airtime: duration(delivery.airtime),
          Sent: count(delivery.times_sent, "time"),
          Heard: count(delivery.times_heard, "time"),
          "First heard": proof && dateTime(proof.heard_at),
          Reception: proof && receptionText(proof),
          Signature: proof?.signature && <Badge of={proof.signature} />,
          Proof: proof?.monitor_file && (
            <a href={`${API}/monitor/files/${proof.monitor_file}/content`}>The file as heard</a>
          ),
        }}
      />
      {proof?.sha256 && <small class="hash">SHA-256 {proof.sha256}</small>}
    </Panel>
  );
}

function Body({ message }: { message: WholeMessage }): VNode {
  const { content_type: type, size } = message.broadcast;
  if (message.text !== null) return <pre class="broadcast">{message.text}</pre>;
  if (/^image\/(png|jpeg|gif|webp)$/.test(type))
    return (
      <img class="picture" src={`${API}/messages/${message.id}/broadcast`} alt={message.name} />
    );
  return (
    <Empty>
      A file of {bytes(size)}, {type}.
    </Empty>
  );
}

function Area({ message }: { message: WholeMessage }): VNode {
  const marks = useMemo(
    () => [{ geometry: message.parsed.geometry, colour: message.priority }],
    [message.id, message.priority],
  );
  return (
    <Panel title="Area">
      {message.parsed.geometry ? (
        <Chart label="Map of the message's area" marks={marks} fit="first" />
      ) : (
        <Empty>It names no position or area.</Empty>
      )}
    </Panel>
  );
}

function Whole({ message }: { message: WholeMessage }): VNode {
  const file = (what: string, name: string): VNode => (
    <a href={`${API}/messages/${message.id}/${what}`}>{name}</a>
  );
  return (
    <div class="columns">
      <div class="stack">
        <Panel
          title={titleOf(message)}
          class="message"
          actions={<MessageActions message={message} />}
        >
          <p class="tags">
            <PriorityTag of={message.priority} /> <Badge of={message.state} />
            {message.end_reason && <span>{message.end_reason}</span>}
          </p>
          {message.state === "draft" && (
            <Notice tone="warn">Nothing is sent until it is approved.</Notice>
          )}
          {message.warnings.map((warning) => (
            <Notice tone="warn">Check: {warning}</Notice>
          ))}
          <Body message={message} />
          <Facts
            items={{
              ...termsOf(message),
              Submitted: `${dateTime(message.submitted_at)} by ${message.submitted_by}`,
              "Approved by": message.approved_by,
              Cancels: message.parsed.cancels.join(", "),
              File: `${message.name} (${message.format})`,
            }}
          />
          <p class="links">
            Download: {file("content", "as submitted")} {file("broadcast", "as sent")}
            {message.parsed.text && file("s124", "S-124")}
            {file("record?format=csv", "record (CSV)")} {file("record", "record (JSON)")}
          </p>
        </Panel>
        <Panel title="History">
          <Table rows={message.history} columns={HISTORY} empty="" />
        </Panel>
      </div>
      <div class="stack">
        {message.deliveries.map((delivery) => (
          <DeliveryPanel key={delivery.bearer} delivery={delivery} />
        ))}
        <Area message={message} />
      </div>
    </div>
  );
}

export function MessageDetail({ id }: { id: string }): VNode {
  const path = `/messages/${encodeURIComponent(id)}`;
  return (
    <Loaded of={useResource<WholeMessage>(path, { on: ["message"] })}>
      {(message) => <Whole key={id} message={message} />}
    </Loaded>
  );
}

// What can be done to one message, by those who may.
import type { VNode } from "preact";
import { call, may, session, withQuery } from "../../station/api";
import { BEARERS, PRIORITIES, type Message } from "../../station/types";
import { DeedButton } from "../../ui/deed";
import { ask } from "../../ui/dialog";
import { changed, type Field, type Values } from "../../ui/fields";
import { areaParameter, titleOf } from "./parts";

const REASON: Field = { name: "reason", label: "Reason", wide: true };

const TERMS: Field[] = [
  { name: "priority", label: "Priority", kind: "choice", choices: PRIORITIES },
  { name: "valid_for", label: "Valid from now for", example: "Unchanged; or 12h, 7d" },
  { name: "repeat_every", label: "Repeat every", example: "Unchanged; or 30m, 0" },
  { name: "mmsi", label: "Ships (MMSI)" },
  { name: "group", label: "Groups (MMSI)" },
  { name: "bearers", label: "Bearers", kind: "several", choices: BEARERS, wide: true },
  {
    name: "area",
    label: "Areas",
    wide: true,
    example: "S,W,N,E or LAT,LON,RADIUS_NM",
    hint: "With no ship, group or area, it is for all ships.",
  },
];

const post = (message: Message, deed: string, query: Values = {}): Promise<unknown> =>
  call("POST", withQuery(`/messages/${message.id}/${deed}`, query));

function change(message: Message): void {
  const initial = {
    priority: message.priority,
    mmsi: message.address.mmsi.join(),
    group: message.address.group.join(),
    area: areaParameter(message.address),
    bearers: message.bearers.join(),
  };
  const store = (json: Values): Promise<unknown> =>
    call("PATCH", `/messages/${message.id}`, { json });
  ask({
    title: "Change the terms",
    body: message.state === "in_force" && <p>It then goes out again, on the new terms.</p>,
    fields: TERMS,
    initial,
    verb: "Change",
    deed: async (values) => {
      const json = changed(values, initial);
      if (json.priority !== "distress") return store(json);
      ask({
        title: "Send this as DISTRESS?",
        body: <p>{titleOf(message)} will interrupt all other traffic at once.</p>,
        verb: "Send distress now",
        danger: true,
        deed: () => store(json),
      });
    },
  });
}

function cancel(message: Message): void {
  const announce: Field = {
    name: "announce",
    label: "Tell ships that it is cancelled",
    kind: "flag",
    wide: true,
  };
  ask({
    title: "Cancel this message?",
    body: <p>{titleOf(message)} will not be sent again. This cannot be undone.</p>,
    fields: message.state === "in_force" ? [REASON, announce] : [REASON],
    // A ship keeps what NAVTEX has printed until it is told otherwise.
    initial:
      message.deliveries.some((each) => each.header) &&
      message.format !== "cancellation" &&
      message.format !== "bulletin"
        ? { announce: "yes" }
        : {},
    verb: "Cancel the message",
    danger: true,
    deed: (values) => post(message, "cancel", values),
  });
}

function reject(message: Message): void {
  ask({
    title: "Reject this draft?",
    fields: [REASON],
    verb: "Reject",
    danger: true,
    deed: (values) => post(message, "reject", values),
  });
}

export function MessageActions({ message }: { message: Message }): VNode | null {
  if (message.ended_at) return null;
  const own = may("submit") && message.submitted_by === session.value?.name;
  const approve = (): Promise<unknown> =>
    post(message, "approve", { revision: String(message.revision) });
  return (
    <>
      {message.state === "draft" && may("approve") && (
        <>
          <DeedButton class="primary" deed={approve}>
            Approve
          </DeedButton>
          <button onClick={() => reject(message)}>Reject</button>
        </>
      )}
      {message.state === "in_force" && may("operate") && (
        <DeedButton deed={() => post(message, "repeat")}>Repeat now</DeedButton>
      )}
      {may("operate") && <button onClick={() => change(message)}>Change</button>}
      {(may("operate") || own) && <button onClick={() => cancel(message)}>Cancel</button>}
    </>
  );
}

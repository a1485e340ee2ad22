import type { VNode } from "preact";
import { clockTime, dateTime, duration, measure, words } from "../format";
import { stationTime } from "../station/live";
import { useResource } from "../station/resource";
import { type QueueEntry, type Status, type Transmitter } from "../station/types";
import { Badge, PriorityTag } from "../ui/badge";
import { Empty, Loaded, Panel } from "../ui/panel";
import { List, Table } from "../ui/table";
import { SourceHealth } from "./admin/sources";
import { ALARM_COLUMNS, useOpenAlarms } from "./alarms";
import { MESSAGE_COLUMNS } from "./messages/parts";
import { NavtexNow } from "./navtex";
import type { MonitorView } from "./radio/monitor";
import { modeText, TransmitterState } from "./radio/transmitters";
import { VdesNow } from "./vdes/air";

const ALARMS_SHOWN = 6;
const NEXT_SHOWN = 4;

const isDue = (entry: QueueEntry): boolean =>
  !entry.due_at || Date.parse(entry.due_at) <= stationTime();

function Entry({ entry, note }: { entry: QueueEntry; note: string }): VNode {
  return (
    <div class="entry">
      <PriorityTag of={entry.priority} />
      <a href={`#/messages/${entry.message}`}>{entry.subject || entry.name}</a>
      <small>{note}</small>
    </div>
  );
}

function whenText(entry: QueueEntry): string {
  const what = entry.under_way ? "paused" : entry.turn === "first" ? "new" : entry.turn;
  return `${what}, ${isDue(entry) ? duration(entry.airtime_left) : dateTime(entry.due_at)}`;
}

function Traffic({ queue, site }: { queue: QueueEntry[]; site: Transmitter }): VNode {
  const now = site.status.state === "sending" ? queue.find((each) => each.under_way) : undefined;
  const next = queue.filter((each) => each !== now).slice(0, NEXT_SHOWN);
  const slot = site.status.slot;
  return (
    <>
      <h3>Now</h3>
      {now ? (
        <>
          <Entry entry={now} note={`${duration(now.airtime_left)} left`} />
          <progress value={now.progress} aria-label="Sent so far" />
        </>
      ) : (
        <p class="quiet">
          Nothing on the air
          {slot && `; slot from ${clockTime(slot.start)} to ${clockTime(slot.end)}`}.
        </p>
      )}
      <h3>Next</h3>
      {next.map((entry) => (
        <Entry key={entry.message} entry={entry} note={whenText(entry)} />
      ))}
      {!next.length && <p class="quiet">Nothing is waiting.</p>}
    </>
  );
}

function OnTheAir({ bearer, name }: { bearer: string; name: string }): VNode {
  const refresh = { on: ["message" as const, "change" as const], everyMs: 1000 };
  const sites = useResource<{ transmitters: Transmitter[] }>("/transmitters", refresh);
  const queue = useResource<{ queue: QueueEntry[] }>(`/queue?limit=${NEXT_SHOWN + 1}`, refresh);
  const site = sites.data?.transmitters.find((each) => each.bearer === bearer);
  return (
    <Panel title={name} actions={site && <TransmitterState of={site} />}>
      <Loaded of={sites}>
        {() =>
          site ? (
            <Loaded of={queue}>{(data) => <Traffic queue={data.queue} site={site} />}</Loaded>
          ) : (
            <Empty>This bearer has no transmitter.</Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}

function OpenAlarms(): VNode {
  const open = useOpenAlarms();
  const more = (open.data?.alarms.length ?? 0) > ALARMS_SHOWN;
  return (
    <Panel title="Open alarms" actions={more && <a href="#/alarms">All of them</a>}>
      <Loaded of={open}>
        {({ alarms }) => (
          <Table rows={alarms.slice(0, ALARMS_SHOWN)} columns={ALARM_COLUMNS} empty="None." />
        )}
      </Loaded>
    </Panel>
  );
}

function Services(): VNode {
  return (
    <Panel title="Services">
      <Loaded of={useResource<Status>("/status", { on: ["alarm"], everyMs: 3000 })}>
        {({ services }) => (
          <ul class="lamps">
            {services.map((each) => (
              <li key={each.name}>
                {each.name} <Badge of={each.up ? "up" : "down"} />
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Panel>
  );
}

function Sites(): VNode {
  const sites = useResource<{ transmitters: Transmitter[] }>("/transmitters", {
    on: ["change"],
    everyMs: 2000,
  });
  const monitor = useResource<MonitorView>("/monitor", { everyMs: 2000 });
  return (
    <Panel title="Sites">
      <Loaded of={sites}>
        {({ transmitters }) =>
          transmitters.map((site) => (
            <div class="entry" key={site.id}>
              <a href="#/transmitters">{words(site.id)}</a>
              <small>{modeText(site)}</small>
              <TransmitterState of={site} />
            </div>
          ))
        }
      </Loaded>
      <Loaded of={monitor}>
        {({ listening, last_reading: last }) => (
          <div class="entry">
            <a href="#/monitor">Monitor</a>
            <small>{last && `SNR ${measure(last.snr_db, "dB")} at ${clockTime(last.time)}`}</small>
            <Badge of={listening ? "listening" : "deaf"} tone={listening ? "good" : "bad"} />
          </div>
        )}
      </Loaded>
    </Panel>
  );
}

function Latest(): VNode {
  return (
    <Panel title="Latest messages" actions={<a href="#/messages">All messages</a>}>
      <List
        path="/messages"
        query={{ limit: 8 }}
        name="messages"
        refresh={{ on: ["message"] }}
        columns={MESSAGE_COLUMNS}
        empty="No message has been submitted yet."
        firstPageOnly
      />
    </Panel>
  );
}

export function Overview(): VNode {
  return (
    <div class="columns wide-left">
      <div class="stack">
        <OpenAlarms />
        <OnTheAir bearer="navdat" name="NAVDAT" />
        <NavtexNow />
        <VdesNow />
        <Latest />
      </div>
      <div class="stack">
        <Sites />
        <Services />
        <SourceHealth />
      </div>
    </div>
  );
}

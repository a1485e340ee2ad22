import type { VNode } from "preact";
import { clockTime, dateTime, duration, measure, words } from "../format";
import { may } from "../station/api";
import { useResource, type Resource } from "../station/resource";
import { bearerName, type Priority } from "../station/types";
import { Badge, PriorityTag } from "../ui/badge";
import { ask } from "../ui/dialog";
import type { Field } from "../ui/fields";
import { Facts, Loaded, Notice, Panel } from "../ui/panel";
import { List, Table, Time, type Columns } from "../ui/table";
import { TransmitterControls } from "../ui/transmitter_controls";

interface Numbered {
  message: string | null;
  header: string;
  subject: string;
  priority: Priority;
  turn: string;
  due_at: string | null;
  pending: boolean;
  times_sent: number;
  under_way: boolean;
  airtime: number;
  progress: number;
}

export interface Channel {
  id: string;
  frequency_khz: number;
  settings: { enabled: boolean; letter: string; schedule: string; power_watts: number };
  status: {
    state: string;
    ready: boolean;
    carrying_over: boolean;
    slot: { start: string; end: string } | null;
  };
  messages: Numbered[];
}

interface Printed {
  bearer: string;
  header: string;
  text: string;
}

interface Sending extends Printed {
  started_at: string;
  outcome: string;
  reason: string | null;
  character_error_rate: number | null;
}

interface Heard extends Printed {
  heard_at: string;
  complete: boolean;
  lost_characters: number;
  ebn0_db: number | null;
}

const SETTINGS: Field[] = [
  { name: "letter", label: "Station letter", required: true, hint: "A to X." },
  { name: "power_watts", label: "Power (W)" },
  {
    name: "schedule",
    label: "Slots",
    wide: true,
    hint: "letter, for its ten minutes in four hours; or like: every 4h at 00:10 for 10m",
  },
];

export const useChannels = (limit: number): Resource<{ channels: Channel[] }> =>
  useResource(`/navtex?limit=${limit}`, { on: ["message", "change"], everyMs: 1000 });

const slotText = ({ status: { slot } }: Channel): string =>
  slot ? `${clockTime(slot.start).slice(0, 5)} to ${clockTime(slot.end).slice(0, 5)}` : "Any time";

function State({ of: { settings, status } }: { of: Channel }): VNode {
  if (!settings.enabled) return <Badge of="muted" />;
  if (!status.ready) return <Badge of="down" />;
  return <Badge of={status.state === "outside_slot" ? "waiting for its slot" : status.state} />;
}

const titleOf = ({ message, subject }: Numbered): VNode =>
  message ? (
    <a class="subject" href={`#/messages/${message}`}>
      {subject}
    </a>
  ) : (
    <span>{subject}</span>
  );

function nextText(each: Numbered): string {
  if (!each.pending) return "Not again";
  return each.turn === "repeat" ? "Repeat, in a later slot" : words(each.turn);
}

const NUMBERED: Columns<Numbered> = {
  Header: (each) => <code>{each.header}</code>,
  Priority: (each) => <PriorityTag of={each.priority} />,
  Message: titleOf,
  Takes: (each) => <Time of={duration(each.airtime)} />,
  Sent: (each) => each.times_sent,
  Next: (each) =>
    each.under_way ? <progress value={each.progress} aria-label="Sent so far" /> : nextText(each),
};

function ChannelPanel({ channel }: { channel: Channel }): VNode {
  return (
    <Panel
      title={bearerName(channel.id)}
      actions={
        may("operate") && (
          <TransmitterControls
            name={bearerName(channel.id)}
            path={`/navtex/channels/${channel.id}`}
            fields={SETTINGS}
            settings={channel.settings}
          />
        )
      }
    >
      <Facts
        items={{
          State: <State of={channel} />,
          Letter: channel.settings.letter.toUpperCase(),
          "Slot (UTC)": slotText(channel),
          Power: `${channel.settings.power_watts} W`,
        }}
      />
      {channel.status.carrying_over && (
        <Notice tone="warn">Not everything fitted in the slot. The rest is carried over.</Notice>
      )}
      {channel.messages.length > 0 && <Table rows={channel.messages} columns={NUMBERED} empty="" />}
    </Panel>
  );
}

function Header({ of: { bearer, header, text } }: { of: Printed }): VNode {
  const show = (): void =>
    ask({
      title: `${header} on ${bearerName(bearer)}`,
      body: <pre class="broadcast">{text}</pre>,
      verb: "Close",
    });
  return (
    <>
      <button class="link" onClick={show}>
        <code>{header}</code>
      </button>
      <small>{bearerName(bearer)}</small>
    </>
  );
}

const SENDINGS: Columns<Sending> = {
  Started: (each) => <Time of={dateTime(each.started_at)} />,
  Header: (each) => <Header of={each} />,
  Outcome: (each) => (
    <>
      <Badge of={each.outcome} tone={each.outcome === "cut" ? "warn" : undefined} />
      <small>{each.reason}</small>
    </>
  ),
  "Characters wrong": ({ character_error_rate: rate, outcome }) =>
    rate === null ? outcome === "sent" && "Not heard" : measure(100 * rate, "%"),
};

const HEARD: Columns<Heard> = {
  Heard: (each) => <Time of={dateTime(each.heard_at)} />,
  Header: (each) => <Header of={each} />,
  Lost: (each) => `${each.lost_characters}${each.complete ? "" : ", no end"}`,
  "Eb/N0": (each) => <Time of={measure(each.ebn0_db, "dB")} />,
};

export function Navtex(): VNode {
  const refresh = { on: ["message" as const], everyMs: 3000 };
  return (
    <div class="columns">
      <div class="stack">
        <Loaded of={useChannels(200)}>
          {({ channels }) =>
            channels.map((channel) => <ChannelPanel key={channel.id} channel={channel} />)
          }
        </Loaded>
      </div>
      <div class="stack">
        <Panel title="Sent">
          <List
            path="/navtex/log"
            query={{ limit: 8 }}
            name="sendings"
            refresh={refresh}
            columns={SENDINGS}
            empty="Nothing has been sent yet."
          />
        </Panel>
        <Panel title="Heard, from all stations">
          <List
            path="/monitor/navtex"
            query={{ limit: 8 }}
            name="messages"
            refresh={refresh}
            columns={HEARD}
            empty="Nothing has been heard yet."
          />
        </Panel>
      </div>
    </div>
  );
}

/** What each channel sends now or next, for the overview. */
export function NavtexNow(): VNode {
  return (
    <Panel title="NAVTEX" actions={<a href="#/navtex">All its messages</a>}>
      <Loaded of={useChannels(2)}>
        {({ channels }) =>
          channels.map((channel) => (
            <div key={channel.id} class="stack tight">
              <div class="entry">
                <a href="#/navtex">{channel.frequency_khz} kHz</a>
                <small>Slot: {slotText(channel)}</small>
                <State of={channel} />
              </div>
              {channel.messages
                .filter((each) => each.pending)
                .map((each) => (
                  <div class="entry" key={each.header}>
                    <PriorityTag of={each.priority} />
                    <a href={each.message ? `#/messages/${each.message}` : "#/navtex"}>
                      {each.header} {each.subject}
                    </a>
                    <small>{each.under_way ? "now" : "next"}</small>
                  </div>
                ))}
            </div>
          ))
        }
      </Loaded>
    </Panel>
  );
}

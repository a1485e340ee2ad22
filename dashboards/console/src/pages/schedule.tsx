// What mux expects to send, if nothing new arrives and the channel stays free.
import type { VNode } from "preact";
import { clockTime, dateTime, duration, measure, words } from "../format";
import type { Route } from "../router";
import { useResource } from "../station/resource";
import { bearerName, PRIORITIES, type Priority } from "../station/types";
import { PriorityTag } from "../ui/badge";
import { Facts, Loaded, Notice, Panel } from "../ui/panel";
import { Table, Time, type Columns } from "../ui/table";
import { Tabs } from "../ui/tabs";

interface Span {
  start: string;
  end: string;
}

interface Traffic {
  message: string;
  subject: string;
  priority: Priority;
}

type Sending = Traffic & Span & { turn: string };
type Unfit = Traffic & { valid_until: string; reason: string };

interface Timeline {
  bearer: string;
  /** Null where the bearer may send at any time. */
  slots: Span[] | null;
  sendings: Sending[];
  unfit: Unfit[];
  load: number;
  /** Null unless there is too much traffic to work out to the end. */
  complete_until: string | null;
}

/** Each length of view, with the minutes between marks on its axis. */
const VIEWS: Record<string, number> = { "10m": 2, "1h": 10, "6h": 60, "24h": 240 };
const LISTED = 5;

const TRAFFIC: Columns<Traffic> = {
  Priority: (each) => <PriorityTag of={each.priority} />,
  Message: (each) => (
    <a class="subject" href={`#/messages/${each.message}`}>
      {each.subject}
    </a>
  ),
};

const SENDINGS: Columns<Sending> = {
  Starts: (each) => <Time of={dateTime(each.start)} />,
  ...TRAFFIC,
  Why: (each) => words(each.turn),
  Takes: (each) => duration((Date.parse(each.end) - Date.parse(each.start)) / 1000),
};

const UNFIT: Columns<Unfit> = {
  ...TRAFFIC,
  "Valid until": (each) => <Time of={dateTime(each.valid_until)} />,
  Why: (each) => each.reason,
};

function Lanes({ line, view, step }: { line: Timeline; view: Span; step: number }): VNode {
  const [from, to] = [Date.parse(view.start), Date.parse(view.end)];
  const share = (length: number): string => `${(100 * length) / (to - from)}%`;
  const place = ({ start, end }: Span): { left: string; width: string } => ({
    left: share(Date.parse(start) - from),
    width: share(Date.parse(end) - Date.parse(start)),
  });
  const marks = [];
  for (let time = Math.ceil(from / step) * step; time < to; time += step) marks.push(time);
  return (
    <div
      class="timeline"
      role="img"
      aria-label="Timeline; the table below lists the first sendings"
    >
      <small>UTC</small>
      <div class="lane axis">
        {marks.map((time) => (
          <small style={{ left: share(time - from) }}>{clockTime(time).slice(0, 5)}</small>
        ))}
      </div>
      {line.slots && <small>Slots</small>}
      {line.slots && (
        <div class="lane">
          {line.slots.map((slot) => (
            <span class="good again" style={place(slot)} />
          ))}
        </div>
      )}
      {PRIORITIES.map((priority) => [
        <PriorityTag of={priority} />,
        <div class="lane">
          {line.sendings
            .filter((each) => each.priority === priority)
            .map((each) => (
              <a
                href={`#/messages/${each.message}`}
                tabIndex={-1}
                class={`${priority} ${each.turn === "first" ? "" : "again"}`}
                style={place(each)}
                title={`${clockTime(each.start)} ${each.subject}`}
              />
            ))}
        </div>,
      ])}
    </div>
  );
}

function Bearer({ line, view, step }: { line: Timeline; view: Span; step: number }): VNode {
  return (
    <Panel title={bearerName(line.bearer)}>
      <Lanes line={line} view={view} step={step} />
      <Facts
        items={{ "Airtime in use": measure(100 * line.load, "%"), Sendings: line.sendings.length }}
      />
      {line.complete_until && (
        <Notice tone="info">
          There is too much traffic to show past {dateTime(line.complete_until)}.
        </Notice>
      )}
      {line.unfit.length > 0 && (
        <>
          <Notice tone="bad">
            <b>Will not fit.</b> These expire before they can be sent. Raise their priority, extend
            their validity, cancel other traffic, or choose a faster mode.
          </Notice>
          <Table rows={line.unfit} columns={UNFIT} empty="" />
        </>
      )}
      <Table
        rows={line.sendings.slice(0, LISTED)}
        columns={SENDINGS}
        empty="Nothing is due in this time."
      />
    </Panel>
  );
}

export function Schedule({ route }: { route: Route }): VNode {
  const length = route.item in VIEWS ? route.item : "1h";
  const schedule = useResource<Span & { bearers: Timeline[] }>(`/schedule?for=${length}`, {
    on: ["message", "change"],
    everyMs: 3000,
    gapMs: 1000,
  });
  const step = (VIEWS[length] ?? 1) * 60_000;
  return (
    <>
      <Tabs
        label="Length of view"
        tabs={Object.keys(VIEWS).map((each) => [
          `/schedule/${each}`,
          `Next ${each.replace(/m$/, " min").replace(/h$/, " h")}`,
        ])}
        current={`/schedule/${length}`}
      />
      <Loaded of={schedule}>
        {(view) =>
          view.bearers.map((line) => (
            <Bearer key={line.bearer} line={line} view={view} step={step} />
          ))
        }
      </Loaded>
    </>
  );
}

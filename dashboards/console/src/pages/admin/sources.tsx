import type { VNode } from "preact";
import { dateTime } from "../../format";
import { call, may } from "../../station/api";
import { useResource } from "../../station/resource";
import { BEARERS, PRIORITIES } from "../../station/types";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../../ui/confirm";
import { DeedButton } from "../../ui/deed";
import { ask } from "../../ui/dialog";
import { EditButton } from "../../ui/edit";
import type { Field } from "../../ui/fields";
import { Empty, Loaded, Panel } from "../../ui/panel";
import { List, Table, Time, type Columns } from "../../ui/table";

interface Note {
  time: string;
  entry: string | null;
  reason: string;
}

interface Source {
  id: string;
  url: string | null;
  folder: string | null;
  auto_approve: boolean;
  filter_area: string[] | null;
  area: string[] | null;
  health: {
    state: string;
    refusing: boolean;
    last_poll: string | null;
    last_message: string | null;
    last_error: string | null;
    counts: { messages: number; skipped: number; refused: number };
    recent: Note[];
  };
}

const REFRESH = { on: ["change" as const, "alarm" as const], everyMs: 5000 };

const FEED: Field[] = [
  { name: "url", label: "Address", wide: true, example: "https://", required: true },
  { name: "interval", label: "Poll every", example: "5m" },
  { name: "allowed_hosts", label: "Other hosts that it may link to" },
];
const FOLDER: Field[] = [{ name: "folder", label: "Folder", wide: true, required: true }];
const RULES: Field[] = [
  { name: "enabled", label: "Enabled", kind: "flag" },
  { name: "auto_approve", label: "Approve automatically", kind: "flag" },
  { name: "silent_after", label: "Alarm if nothing new for", example: "12h" },
  { name: "filter_area", label: "Only within", example: "S,W,N,E" },
  { name: "include_events", label: "Only these events", example: "gale, storm" },
  { name: "exclude_events", label: "Not these events" },
  {
    name: "priority",
    label: "Priority",
    kind: "choice",
    choices: [["", "As each says"], ...PRIORITIES],
  },
  {
    name: "max_priority",
    label: "Highest priority",
    kind: "choice",
    choices: [["", "Usual"], ...PRIORITIES],
  },
  { name: "default_valid_for", label: "Valid for, if it does not say", example: "24h" },
  { name: "repeat_every", label: "Repeat every", example: "By priority" },
  { name: "area", label: "Address to the area", example: "All ships; or message" },
  { name: "max_airtime", label: "Longest airtime", example: "No limit" },
  { name: "series", label: "Series" },
  { name: "language", label: "Language", example: "en" },
  {
    name: "axis_order",
    label: "S-124 positions",
    kind: "choice",
    choices: [
      ["", "Usual"],
      ["lat_lon", "Latitude first"],
      ["lon_lat", "Longitude first"],
    ],
  },
  { name: "bearers", label: "Bearers", kind: "several", choices: BEARERS, wide: true },
];

const NOTE_COLUMNS: Columns<Note> = {
  Time: (note) => <Time of={dateTime(note.time)} />,
  Entry: (note) => (
    <>
      {note.reason}
      <small>{note.entry}</small>
    </>
  ),
};

function Notes({ id }: { id: string }): VNode {
  return (
    <Loaded of={useResource<Source>(`/sources/${id}`)}>
      {({ health }) => <Table rows={health.recent} columns={NOTE_COLUMNS} empty="Nothing." />}
    </Loaded>
  );
}

function State({ health }: Pick<Source, "health">): VNode {
  return health.state === "ok" && health.refusing ? (
    <Badge of="refusing" tone="warn" />
  ) : (
    <Badge of={health.state} />
  );
}

function Actions({ source }: { source: Source }): VNode {
  const path = `/sources/${source.id}`;
  const areas = { filter_area: source.filter_area?.join("|"), area: source.area?.join("|") };
  const showNotes = (): void =>
    ask({
      title: `Lately left out of ${source.id}`,
      body: <Notes id={source.id} />,
      verb: "Close",
    });
  return (
    <>
      <button onClick={showNotes}>Left out</button>
      {may("operate") && (
        <DeedButton deed={() => call("POST", `${path}/poll`)}>Poll now</DeedButton>
      )}
      {may("administer") && (
        <>
          <EditButton
            title={`Change ${source.id}`}
            fields={[...(source.url ? FEED : FOLDER), ...RULES]}
            path={path}
            of={{ ...source, ...areas }}
          >
            Change
          </EditButton>
          <ConfirmButton
            verb="Delete"
            what={source.id}
            effect="Its messages stay in force."
            method="DELETE"
            path={path}
          />
        </>
      )}
    </>
  );
}

const COLUMNS: Columns<Source> = {
  Source: (source) => (
    <>
      {source.id}
      <small>{source.url ?? source.folder}</small>
    </>
  ),
  State: ({ health }) => (
    <>
      <State health={health} />
      {health.state === "failing" && <small>{health.last_error}</small>}
    </>
  ),
  Messages: ({ id, health, auto_approve: automatic }) => (
    <>
      <a href={`#/messages?source=${id}`}>{health.counts.messages}</a>
      <small>{automatic ? "Approved automatically" : "Held as drafts"}</small>
    </>
  ),
  "Last poll": ({ health }) => <Time of={dateTime(health.last_poll)} />,
  "Last message": ({ health }) => <Time of={dateTime(health.last_message)} />,
  Actions: (source) => <Actions source={source} />,
};

export function Sources(): VNode {
  const add = (title: string, place: Field[]): VNode => (
    <EditButton
      title={title}
      fields={[{ name: "name", label: "Name", required: true, wide: true }, ...place, ...RULES]}
      path="/sources"
      defaults={{ enabled: true }}
    >
      {title}
    </EditButton>
  );
  return (
    <Panel
      title="Sources"
      actions={may("administer") && [add("Add a feed", FEED), add("Watch a folder", FOLDER)]}
    >
      <List
        path="/sources"
        name="sources"
        refresh={REFRESH}
        columns={COLUMNS}
        empty="There are no sources."
      />
    </Panel>
  );
}

/** Each source's state, for the overview. */
export function SourceHealth(): VNode {
  return (
    <Panel title="Feeds">
      <Loaded of={useResource<{ sources: Source[] }>("/sources", REFRESH)}>
        {({ sources }) =>
          sources.length ? (
            sources.map(({ id, health }) => (
              <div class="entry" key={id}>
                <a href="#/admin/sources">{id}</a>
                <small>{health.last_message && `New at ${dateTime(health.last_message)}`}</small>
                <State health={health} />
              </div>
            ))
          ) : (
            <Empty>There are no sources.</Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}

import type { FeatureCollection, Geometry } from "geojson";
import type { VNode } from "preact";
import { useCallback, useEffect, useMemo, useState } from "preact/hooks";
import { count } from "../../format";
import { Chart, visibleBox, type Mark } from "../../map/chart";
import { replace, type Route } from "../../router";
import { withQuery } from "../../station/api";
import { useResource } from "../../station/resource";
import { PRIORITIES, type Priority } from "../../station/types";
import { PriorityTag } from "../../ui/badge";
import { Fields, type Field } from "../../ui/fields";
import { Notice, Panel } from "../../ui/panel";
import { List } from "../../ui/table";
import { BulletinButton } from "./bulletin";
import { MessageDetail } from "./detail";
import { MESSAGE_COLUMNS } from "./parts";

const ANY = ["", "Any"] as const;
const TYPING_MS = 200;
const PICKS_SHOWN = 8;

const FILTERS: Field[] = [
  { name: "q", label: "Search", example: "Words in the text" },
  {
    name: "state",
    label: "State",
    kind: "choice",
    choices: [ANY, "draft", "approved", "in_force", "expired", "cancelled"],
  },
  { name: "priority", label: "Priority", kind: "choice", choices: [ANY, ...PRIORITIES] },
  {
    name: "delivery",
    label: "Delivery",
    kind: "choice",
    choices: [ANY, "queued", "on_air", "sent", "confirmed", "failed"],
  },
];

type InForce = FeatureCollection<Geometry, { subject: string; priority: Priority }> & {
  left_out: number;
};

interface Warning extends Mark {
  id: string;
  subject: string;
}

function WarningsMap({ onArea }: { onArea: (box: string) => void }): VNode {
  const { data, problem } = useResource<InForce>("/map", { on: ["message"], gapMs: 4000 });
  const [clicked, setClicked] = useState<Warning[]>([]);
  const marks = useMemo(
    () =>
      (data?.features ?? []).map(({ id, geometry, properties }) => ({
        id: String(id),
        geometry,
        subject: properties.subject,
        colour: properties.priority,
      })),
    [data],
  );
  const picked = useMemo(() => {
    const ids = new Set(clicked.map((each) => each.id));
    return marks.filter((each) => ids.has(each.id));
  }, [marks, clicked]);
  return (
    <Panel
      title="Warnings in force"
      class="sticky"
      actions={<small>{data && `${count(marks.length, "message")} with a position`}</small>}
    >
      {problem && <Notice tone="bad">The map is empty. {problem.message}</Notice>}
      {Boolean(data?.left_out) && <Notice tone="warn">{data?.left_out} more are not drawn.</Notice>}
      <Chart label="Map of the warnings in force" marks={marks} fit="first" onPick={setClicked}>
        {(map) => (
          <div class="drawing-tools">
            <button onClick={() => onArea(visibleBox(map))}>List those in view</button>
          </div>
        )}
      </Chart>
      {picked.slice(0, PICKS_SHOWN).map((each) => (
        <div class="entry" key={each.id}>
          <PriorityTag of={each.colour} />
          <a href={`#/messages/${each.id}`}>{each.subject}</a>
        </div>
      ))}
      {picked.length > PICKS_SHOWN && <small>And {picked.length - PICKS_SHOWN} more here.</small>}
    </Panel>
  );
}

function MessageList({ route }: { route: Route }): VNode {
  const [query, setQuery] = useState(route.query);
  useEffect(() => {
    const timer = setTimeout(() => setQuery(route.query), TYPING_MS);
    return () => clearTimeout(timer);
  }, [route]);
  const filter = useCallback(
    (values: Route["query"]) => replace(withQuery("/messages", values)),
    [],
  );
  const filtered = Object.keys(route.query).length > 0;
  return (
    <div class="columns">
      <Panel
        title="Messages"
        actions={
          <>
            {filtered && <a href="#/messages">Clear the filters</a>}
            <BulletinButton />
          </>
        }
      >
        <div role="search">
          <Fields fields={FILTERS} values={route.query} onChange={filter} />
        </div>
        {route.query.bbox && <small>Only those within {route.query.bbox} (S,W,N,E).</small>}
        <List
          path="/messages"
          query={query}
          name="messages"
          refresh={{ on: ["message"] }}
          columns={MESSAGE_COLUMNS}
          empty={filtered ? "No message matches." : "No message has been submitted yet."}
        />
      </Panel>
      <WarningsMap onArea={(bbox) => filter({ ...route.query, state: "in_force", bbox })} />
    </div>
  );
}

export function Messages({ route }: { route: Route }): VNode {
  return route.item ? <MessageDetail id={route.item} /> : <MessageList route={route} />;
}

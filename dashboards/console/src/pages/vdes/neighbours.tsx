import type { VNode } from "preact";
import { call, may } from "../../station/api";
import { useResource } from "../../station/resource";
import { ConfirmButton } from "../../ui/confirm";
import { ask } from "../../ui/dialog";
import { listOf, valuesOf, type Field, type Values } from "../../ui/fields";
import { Facts, Loaded, Panel } from "../../ui/panel";
import { List, type Columns } from "../../ui/table";
import { AREA_FIELDS, areaOf, areaText, type Area } from "./board_area";
import { TDMA_CHANNELS, TDMA_FRAMES } from "./board_map";

interface Share {
  tdma_channels: number[];
  board_frames: number[];
}

interface Neighbour extends Share {
  id: string;
  name: string;
  area: Area;
}

const SHARE_FIELDS: Field[] = [
  {
    name: "tdma_channels",
    label: "TDMA channels for data",
    kind: "several",
    choices: TDMA_CHANNELS.map(String),
    wide: true,
  },
  {
    name: "board_frames",
    label: "TDMA frames for the board",
    kind: "several",
    choices: TDMA_FRAMES,
    wide: true,
  },
];

const FIELDS: Field[] = [
  { name: "name", label: "Name", required: true, wide: true },
  ...AREA_FIELDS,
  ...SHARE_FIELDS,
];

const shareOf = (values: Values): Share => ({
  tdma_channels: listOf(values.tdma_channels).map(Number),
  board_frames: listOf(values.board_frames).map(Number),
});

/** Such as "0 to 5, 9". */
function setText(numbers: number[]): string {
  const firsts = numbers.filter((each) => !numbers.includes(each - 1));
  const lasts = numbers.filter((each) => !numbers.includes(each + 1));
  const runs = firsts.map((first, i) => (first === lasts[i] ? first : `${first} to ${lasts[i]}`));
  return runs.join(", ") || "None";
}

function editNeighbour(of?: Neighbour): void {
  ask({
    title: of ? `Change ${of.name}` : "Add a neighbour",
    fields: FIELDS,
    initial: valuesOf(FIELDS, { ...of, ...of?.area }),
    verb: of ? "Save" : "Add",
    deed: (values) =>
      call(of ? "PATCH" : "POST", of ? `/vdes/neighbours/${of.id}` : "/vdes/neighbours", {
        json: { name: values.name, area: areaOf(values), ...shareOf(values) },
      }),
  });
}

function editPlan(plan: Share): void {
  ask({
    title: "This station's share",
    body: <p>Give up a share here before you enter it for a neighbour.</p>,
    fields: SHARE_FIELDS,
    initial: valuesOf(SHARE_FIELDS, plan),
    verb: "Save",
    deed: (values) => call("PATCH", "/vdes/plan", { json: shareOf(values) }),
  });
}

const COLUMNS: Columns<Neighbour> = {
  Name: (each) => each.name,
  Area: (each) => areaText(each.area),
  "TDMA channels": (each) => setText(each.tdma_channels),
  "Board frames": (each) => setText(each.board_frames),
  Actions: (each) =>
    may("operate") && (
      <>
        <button aria-label={`Change ${each.name}`} onClick={() => editNeighbour(each)}>
          Change
        </button>
        <ConfirmButton
          verb="Delete"
          what={each.name}
          effect="Its area and slots will no longer be kept clear."
          method="DELETE"
          path={`/vdes/neighbours/${each.id}`}
        />
      </>
    ),
};

/** The sharing plan, and the stations with which it is shared. */
export function Neighbours(): VNode {
  const plan = useResource<Share>("/vdes/plan", { everyMs: 10_000 });
  const actions = may("operate") && (
    <>
      <button onClick={() => plan.data && editPlan(plan.data)}>Change our share</button>
      <button onClick={() => editNeighbour()}>Add a neighbour</button>
    </>
  );
  return (
    <Panel title="Neighbours" actions={actions}>
      <Loaded of={plan}>
        {(own) => (
          <Facts
            items={{
              "Our TDMA channels": setText(own.tdma_channels),
              "Our board frames": setText(own.board_frames),
            }}
          />
        )}
      </Loaded>
      <List
        path="/vdes/neighbours"
        name="neighbours"
        refresh={{ everyMs: 10_000 }}
        columns={COLUMNS}
        empty="No neighbour has been entered."
      />
    </Panel>
  );
}

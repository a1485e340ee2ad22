import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { dateTime, duration } from "../../format";
import { call, may } from "../../station/api";
import { useResource } from "../../station/resource";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../../ui/confirm";
import { DeedButton } from "../../ui/deed";
import { ask } from "../../ui/dialog";
import { valuesOf, type Field } from "../../ui/fields";
import { Facts, Loaded, Notice, Panel } from "../../ui/panel";
import { Table, Time, type Columns } from "../../ui/table";
import { AREA_FIELDS, areaOf, areaText, numberOf, type Area } from "./board_area";
import { BoardMap, TDMA_CHANNELS, type SlotMap } from "./board_map";
import { Neighbours } from "./neighbours";
import "./boards.css";

interface Channel {
  frequency: number;
  tdma: string[];
}

interface Board {
  id: string;
  state: string;
  version: number | null;
  valid_from: string | null;
  valid_until: string | null;
  starts_at: string | null;
  lifetime_minutes: number;
  renew: boolean;
  duplex: boolean;
  station_id: number;
  area: Area;
  channels: Channel[];
  size: number;
  fragments: number;
  faults: { text: string }[];
  created_by: string;
}

const REFRESH = { everyMs: 3000 };
const LEGS: Record<number, string> = { 1284: "lower leg", 2284: "upper leg" };

const BOARD_FIELDS: Field[] = [
  ...AREA_FIELDS,
  {
    name: "starts_at",
    label: "Starts",
    example: "2030-01-31T12:00:00Z",
    hint: "Empty for as soon as can be.",
  },
  { name: "lifetime_minutes", label: "Lifetime (minutes)", required: true, hint: "60 to 64800." },
  { name: "station_id", label: "Station ID", required: true, hint: "0 to 255." },
  { name: "renew", label: "Renew it before it runs out", kind: "flag", wide: true },
  { name: "duplex", label: "Duplex: signalling on the other leg", kind: "flag", wide: true },
];

const CHANNEL_FIELDS: Field[] = [
  ...TDMA_CHANNELS.map((tdma) => ({ name: `tdma${tdma}`, label: `TDMA ${tdma}`, wide: true })),
  { name: "selection_interval", label: "Random access interval", hint: "Hexslots; 0 is usual." },
  { name: "short_message_limit", label: "Short messages a minute", hint: "For a ship; 0 to 127." },
  { name: "ships_transmit", label: "Ships may transmit", kind: "flag", wide: true },
];

const pathOf = (board: Board): string => `/vdes/boards/${board.id}`;
const nameOf = ({ id, version }: Board): string => (version ? `Version ${version}` : `Draft ${id}`);
const legOf = ({ frequency }: Channel): string => LEGS[frequency] ?? `channel ${frequency}`;

function startText({ valid_from, starts_at }: Board): string {
  const start = valid_from ?? starts_at;
  return start ? dateTime(start) : "As soon as can be";
}

const unschedules = (board: Board): VNode | false =>
  board.state === "scheduled" && <Notice tone="warn">Saving makes it a draft again.</Notice>;

function editBoard(board: Board): void {
  ask({
    title: "Area and validity",
    body: unschedules(board),
    fields: BOARD_FIELDS,
    initial: valuesOf(BOARD_FIELDS, { ...board, ...board.area }),
    verb: "Save",
    deed: (values) =>
      call("PATCH", pathOf(board), {
        json: {
          area: areaOf(values),
          starts_at: values.starts_at?.trim() || null,
          lifetime_minutes: numberOf(values.lifetime_minutes),
          station_id: numberOf(values.station_id),
          renew: Boolean(values.renew),
          duplex: Boolean(values.duplex),
        },
      }),
  });
}

function editChannel(board: Board, channel: Channel): void {
  const patterns = Object.fromEntries(channel.tdma.map((text, tdma) => [`tdma${tdma}`, text]));
  ask({
    title: `The ${legOf(channel)}`,
    body: (
      <>
        {unschedules(board)}
        <p>
          Each pattern repeats through the minute: <code>DC*14 DSCH</code> is 14 data slots and one
          for signalling. The functions are BBSC, RAC, ASC, DC, DSCH and RC.
        </p>
      </>
    ),
    fields: CHANNEL_FIELDS,
    initial: valuesOf(CHANNEL_FIELDS, { ...channel, ...patterns }),
    verb: "Save",
    deed: (values) => {
      const edited = {
        ...channel,
        tdma: TDMA_CHANNELS.map((tdma) => values[`tdma${tdma}`] ?? ""),
        selection_interval: numberOf(values.selection_interval),
        short_message_limit: numberOf(values.short_message_limit),
        ships_transmit: Boolean(values.ships_transmit),
      };
      const channels = board.channels.map((each) => (each === channel ? edited : each));
      return call("PATCH", pathOf(board), { json: { channels } });
    },
  });
}

function Actions({ board, onDeleted }: { board: Board; onDeleted: () => void }): VNode {
  const name = nameOf(board).toLowerCase();
  const remove = (): void =>
    ask({
      title: `Delete ${name}?`,
      body: <p>No ship has been told of it.</p>,
      verb: "Delete",
      danger: true,
      deed: () => call("DELETE", pathOf(board)).then(onDeleted),
    });
  return (
    <>
      <button onClick={() => editBoard(board)}>Area and validity</button>
      {board.channels.map((channel) => (
        <button onClick={() => editChannel(board, channel)}>Edit the {legOf(channel)}</button>
      ))}
      {board.state === "draft" && !board.faults.length && (
        <ConfirmButton
          verb="Schedule"
          what={name}
          effect="From ten minutes before it starts, ships are told of it and it cannot be changed."
          method="POST"
          path={`${pathOf(board)}/schedule`}
        />
      )}
      <button onClick={remove}>Delete</button>
    </>
  );
}

function Verdict({ board: { faults, state } }: { board: Board }): VNode | null {
  if (!faults.length)
    return state === "draft" ? <Notice tone="good">It has no fault.</Notice> : null;
  return (
    <Notice tone="bad">
      It cannot be scheduled:
      <ul>
        {faults.map(({ text }) => (
          <li>{text}</li>
        ))}
      </ul>
    </Notice>
  );
}

function Detail({ id, onDeleted }: { id: string; onDeleted: () => void }): VNode {
  return (
    <Loaded of={useResource<Board & { slot_map: SlotMap }>(`/vdes/boards/${id}`, REFRESH)}>
      {(board) => (
        <Panel
          title={nameOf(board)}
          actions={
            may("operate") && !board.version && <Actions board={board} onDeleted={onDeleted} />
          }
        >
          <Verdict board={board} />
          <Facts
            items={{
              State: <Badge of={board.state} />,
              Area: areaText(board.area),
              Starts: startText(board),
              Lifetime: `${duration(60 * board.lifetime_minutes)}${board.renew ? ", renewed" : ""}`,
              Sessions: board.duplex ? "Duplex" : "Simplex",
              "Station ID": board.station_id,
              Size: `${board.size} bytes in ${board.fragments} fragments`,
            }}
          />
          <BoardMap map={board.slot_map} />
        </Panel>
      )}
    </Loaded>
  );
}

/** The bulletin boards, their editor, and the neighbours. */
export function Boards(): VNode {
  const [chosen, choose] = useState<string>();
  const list = useResource<{ boards: Board[] }>("/vdes/boards", REFRESH);
  const inForce = list.data?.boards.find(({ state }) => state === "in_force");
  const shown = chosen ?? (inForce ?? list.data?.boards.find(({ version }) => version))?.id;
  const columns: Columns<Board> = {
    Board: (each) => (
      <button class="link" aria-current={each.id === shown} onClick={() => choose(each.id)}>
        {nameOf(each)}
      </button>
    ),
    State: (each) => <Badge of={each.state} />,
    From: (each) => <Time of={startText(each)} />,
    "At most until": (each) => each.valid_until && <Time of={dateTime(each.valid_until)} />,
    By: (each) => each.created_by,
  };
  const draft = async (): Promise<void> => choose((await call<Board>("POST", "/vdes/boards")).id);
  return (
    <div class="stack">
      {list.data && !inForce && (
        <Notice tone="bad">No board is valid, so no channel is granted.</Notice>
      )}
      <Panel
        title="Bulletin boards"
        class="board-list"
        actions={
          may("operate") && (
            <DeedButton class="primary" deed={draft}>
              New draft
            </DeedButton>
          )
        }
      >
        <Loaded of={list}>
          {({ boards }) => <Table rows={boards} columns={columns} empty="There is no board." />}
        </Loaded>
      </Panel>
      {shown && <Detail id={shown} onDeleted={() => choose(undefined)} />}
      <Neighbours />
    </div>
  );
}

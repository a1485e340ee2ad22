import type { VNode } from "preact";
import { count, dateTime, measure } from "../../format";
import { call, may, withQuery } from "../../station/api";
import { bearerName } from "../../station/types";
import { Badge } from "../../ui/badge";
import { DeedButton } from "../../ui/deed";
import { ask } from "../../ui/dialog";
import type { Field } from "../../ui/fields";
import { Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";

interface Heard {
  id: string;
  bearer: string;
  link: number;
  cqi: number;
  sinr_db: number;
  last_heard_at: string;
}

interface Simulated {
  id: number;
  on: boolean;
  range_km: number;
  board_version: number | null;
  received: { name: string | null }[];
  sent: { state: string }[];
}

const HEARD: Columns<Heard> = {
  Ship: (each) => each.id,
  "Last heard": (each) => <Time of={dateTime(each.last_heard_at)} />,
  On: (each) => `${bearerName(each.bearer)}, link ${each.link}`,
  CQI: (each) => `${each.cqi} (${measure(each.sinr_db, "dB")})`,
  Actions: ({ id }) =>
    may("operate") && (
      <DeedButton deed={() => call("POST", `/vdes/ships/${id}/poll`)}>Poll for data</DeedButton>
    ),
};

const UPLOAD: Field[] = [
  { name: "text", label: "Text", kind: "lines", required: true },
  { name: "hold", label: "Keep it until the station polls", kind: "flag", wide: true },
];

function makeItSend(id: number): void {
  ask({
    title: `Make ${id} send a file`,
    fields: UPLOAD,
    verb: "Send",
    deed: ({ text = "", hold }) =>
      call("POST", withQuery(`/sea/ships/${id}/send`, { name: "report.txt", hold }), {
        file: new Blob([text]),
      }),
  });
}

const SIMULATED: Columns<Simulated> = {
  Ship: (each) => each.id,
  Range: (each) => measure(each.range_km, "km"),
  Board: (each) => each.board_version ?? "None yet",
  Received: ({ received }) => (
    <>
      {count(received.length, "file")}
      <small>{received[0]?.name}</small>
    </>
  ),
  "Its last file": ({ sent }) => sent[0] && <Badge of={sent[0].state} />,
  Actions: ({ id, on }) =>
    may("operate") && (
      <>
        {on && <button onClick={() => makeItSend(id)}>Make it send</button>}
        <DeedButton deed={() => call("PATCH", `/sea/ships/${id}`, { json: { on: !on } })}>
          {on ? "Switch off" : "Switch on"}
        </DeedButton>
      </>
    ),
};

export function Ships(): VNode {
  const refresh = { everyMs: 1500 };
  return (
    <>
      <Panel title="Ships heard">
        <List
          path="/vdes/ships"
          name="ships"
          refresh={refresh}
          columns={HEARD}
          empty="No ship has transmitted yet."
        />
      </Panel>
      <Panel title="The simulated ships">
        <List
          path="/sea/ships"
          name="ships"
          refresh={refresh}
          columns={SIMULATED}
          empty="There are none."
        />
      </Panel>
    </>
  );
}

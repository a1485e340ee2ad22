import type { VNode } from "preact";
import { clockTime } from "../../format";
import { call, may } from "../../station/api";
import { useResource } from "../../station/resource";
import { Badge } from "../../ui/badge";
import { ask } from "../../ui/dialog";
import { Facts, Loaded, Panel } from "../../ui/panel";
import { Table, Time, type Columns } from "../../ui/table";

interface Printout {
  time: string;
  mode: string;
  text: string;
}

interface Ship {
  mmsi: string;
  answer_back: string;
  state: string;
  received: Printout[];
}

const PRINTOUTS: Columns<Printout> = {
  Time: (each) => <Time of={clockTime(each.time)} />,
  Mode: (each) => (each.mode === "arq" ? "ARQ" : "Mode B"),
  Printed: (each) => <pre class="printout">{each.text.trim()}</pre>,
};

const makeItCall = (): void =>
  ask({
    title: "A call from the simulated ship",
    fields: [{ name: "text", label: "Text", kind: "lines", required: true }],
    verb: "Call the station",
    deed: (json) => call("POST", "/sea/ship/calls", { json }),
  });

export function SimulatedShip(): VNode {
  const ship = useResource<Ship>("/sea/ship", { everyMs: 1000 });
  return (
    <Panel
      title="The simulated ship"
      actions={may("operate") && <button onClick={makeItCall}>Make it call</button>}
    >
      <Loaded of={ship}>
        {({ mmsi, answer_back, state, received }) => (
          <>
            <Facts
              items={{ State: <Badge of={state} />, MMSI: mmsi, "Answer-back": answer_back }}
            />
            <Table
              rows={received.slice(0, 5)}
              columns={PRINTOUTS}
              empty="It has printed nothing."
            />
          </>
        )}
      </Loaded>
    </Panel>
  );
}

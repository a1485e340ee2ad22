// What the shore sends on VDES, and what ships have sent it.
import type { VNode } from "preact";
import { bytes, dateTime } from "../../format";
import { API, call, may } from "../../station/api";
import { bearerName } from "../../station/types";
import { Badge, PriorityTag } from "../../ui/badge";
import { ask } from "../../ui/dialog";
import { EditButton } from "../../ui/edit";
import type { Field } from "../../ui/fields";
import { Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";

interface Transfer {
  id: string;
  bearer: string;
  kind: string;
  to: string | null;
  priority: string;
  name: string | null;
  message: string | null;
  state: string;
  reason: string | null;
  size: number;
  progress: number;
  created_at: string;
}

interface Item {
  id: string;
  bearer: string;
  from: string;
  received_at: string;
  name: string;
  size: number;
  text: string | null;
  problem: string | null;
  application: { decoded: object | null } | null;
}

const KINDS: Record<string, string> = { data: "Data", short: "Short message", poll: "Poll" };

const TRANSFERS: Columns<Transfer> = {
  Queued: (each) => <Time of={dateTime(each.created_at)} />,
  Priority: (each) => <PriorityTag of={each.priority} />,
  What: ({ message, name, kind, bearer, size }) => (
    <>
      {message ? <a href={`#/messages/${message}`}>{name}</a> : (name ?? KINDS[kind])}
      <small>
        {bearerName(bearer)}, {bytes(size)}
      </small>
    </>
  ),
  To: (each) => each.to ?? "All ships",
  State: ({ state, reason, progress, size }) => (
    <>
      <Badge of={state} tone={state === "delivered" ? "good" : undefined} />
      <small>{reason}</small>
      {state === "on_air" && <progress value={progress} max={size} aria-label="Sent so far" />}
    </>
  ),
};

const SHORT: Field[] = [
  { name: "to", label: "Ship (MMSI)", example: "All ships" },
  { name: "text", label: "Text", kind: "lines", required: true },
];

const OBSERVATION: Field[] = [
  { name: "lat", label: "Latitude (degrees north)", required: true },
  { name: "lon", label: "Longitude (degrees east)", required: true },
  { name: "wspeed", label: "Wind (knots)" },
  { name: "wgust", label: "Gusts (knots)" },
  { name: "wdir", label: "Wind from (degrees)" },
  { name: "airtemp", label: "Air (°C)" },
  { name: "pressure", label: "Pressure (hPa)" },
  { name: "waveheight", label: "Waves (m)" },
];

function sendObservation(): void {
  // What is not a number goes as it was typed, for the station to refuse by name.
  const number = (text: string): number | string => (isFinite(Number(text)) ? Number(text) : text);
  ask({
    title: "Broadcast an observation on ASM",
    fields: OBSERVATION,
    verb: "Broadcast",
    deed: (values) => {
      const given = Object.entries(values).filter(([, text]) => text.trim());
      const json = Object.fromEntries(given.map(([name, text]) => [name, number(text)]));
      return call("POST", "/vdes/observations", { json });
    },
  });
}

export function Transfers(): VNode {
  const actions = may("operate") && (
    <>
      <button onClick={sendObservation}>Observation</button>
      <EditButton
        title="Send a short message"
        fields={SHORT}
        path="/vdes/short-messages"
        verb="Send"
      >
        Short message
      </EditButton>
    </>
  );
  return (
    <Panel title="Transfers" actions={actions}>
      <List
        path="/vdes/transfers"
        name="transfers"
        refresh={{ everyMs: 700 }}
        columns={TRANSFERS}
        empty="Nothing has been sent. To send a file or a warning, tick VDE or ASM under Compose."
      />
    </Panel>
  );
}

const ITEMS: Columns<Item> = {
  Received: (each) => <Time of={dateTime(each.received_at)} />,
  From: (each) => each.from,
  File: ({ id, name, text, problem, application }) => (
    <>
      <a href={`${API}/vdes/inbox/${id}/content`}>{name}</a>
      <small class="subject">
        {problem ?? text ?? (application?.decoded && JSON.stringify(application.decoded))}
      </small>
    </>
  ),
  Size: (each) => bytes(each.size),
  On: (each) => bearerName(each.bearer),
};

export function Inbox(): VNode {
  return (
    <Panel title="From ships">
      <List
        path="/vdes/inbox"
        name="items"
        refresh={{ everyMs: 2000 }}
        columns={ITEMS}
        empty="No ship has sent anything."
      />
    </Panel>
  );
}

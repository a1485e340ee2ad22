import type { VNode } from "preact";
import { dateTime, words } from "../../format";
import { go, type Route } from "../../router";
import { call, may } from "../../station/api";
import { useResource } from "../../station/resource";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../../ui/confirm";
import { DeedButton } from "../../ui/deed";
import { ask } from "../../ui/dialog";
import { membersOf, type Field } from "../../ui/fields";
import { Facts, Loaded, Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";
import { CallPanel, CallState, deliveryOf } from "./call";
import { SimulatedShip } from "./ship";
import "./telex.css";
import { MODES, partyOf, type Call, type Terminal } from "./types";

const NEW_CALL: Field[] = [
  { name: "to", label: "Ship", hint: "Its MMSI or selective call number. Empty for all ships." },
  { name: "mode", label: "Mode", kind: "choice", choices: Object.entries(MODES) },
  { name: "text", label: "Text", kind: "lines" },
  { name: "keep_open", label: "Keep an ARQ call open after the text", kind: "flag", wide: true },
];

const CALLS: Columns<Call> = {
  Call: (each) => (
    <a href={`#/telex/${each.id}`}>
      {each.direction === "outgoing" ? "To" : "From"} {partyOf(each)}
    </a>
  ),
  Time: (each) => <Time of={dateTime(each.created_at)} />,
  Mode: (each) => (each.mode === "arq" ? "ARQ" : words(each.mode)),
  State: (each) => (
    <>
      <CallState of={each} /> {each.unread && <Badge of="unread" tone="warn" />}
    </>
  ),
  Delivery: deliveryOf,
};

const startCall = (): void =>
  ask({
    title: "New telex call",
    fields: NEW_CALL,
    initial: { mode: "arq", keep_open: "yes" },
    verb: "Call",
    deed: async (values) => {
      const json = membersOf(NEW_CALL, values);
      if (values.mode !== "arq") delete json.keep_open;
      go(`/telex/${(await call<Call>("POST", "/telex/calls", { json })).id}`);
    },
  });

function Controls({ terminal }: { terminal: Terminal }): VNode {
  return (
    <>
      {terminal.settings.enabled ? (
        <ConfirmButton
          verb="Mute"
          what="telex"
          effect="A call under way fails, queued calls wait, and ships get no answer."
          method="PATCH"
          path="/telex"
          json={{ enabled: false }}
        />
      ) : (
        <DeedButton deed={() => call("PATCH", "/telex", { json: { enabled: true } })}>
          Turn on
        </DeedButton>
      )}
      <button class="primary" onClick={startCall}>
        New call
      </button>
    </>
  );
}

export function Telex({ route }: { route: Route }): VNode {
  const terminal = useResource<Terminal>("/telex", { everyMs: 500 });
  const latest = useResource<{ calls: Call[] }>(route.item ? null : "/telex/calls?limit=1", {
    everyMs: 1000,
  });
  const { data } = terminal;
  const shown = route.item || data?.call || latest.data?.calls[0]?.id;
  return (
    <>
      <Panel title="Radiotelex" actions={may("operate") && data && <Controls terminal={data} />}>
        <Loaded of={terminal}>
          {({ state, call: present, settings, ...station }) => (
            <Facts
              items={{
                State: (
                  <Badge of={state} tone={state === "radio_unavailable" ? "bad" : undefined} />
                ),
                "On the air": present && <a href={`#/telex/${present}`}>Call {present}</a>,
                MMSI: station.mmsi,
                "Answer-back": station.answer_back,
                Frequency: `${station.frequency_khz} kHz`,
                Calls: `${station.queued} queued, ${station.unread} unread`,
                "Idle limit": settings.idle_timeout,
              }}
            />
          )}
        </Loaded>
      </Panel>
      {shown && <CallPanel key={shown} id={shown} />}
      <Panel title="Calls">
        <List
          path="/telex/calls"
          query={{ limit: 10 }}
          name="calls"
          refresh={{ everyMs: 1000 }}
          columns={CALLS}
          empty="There has been no call yet."
        />
      </Panel>
      <SimulatedShip />
    </>
  );
}

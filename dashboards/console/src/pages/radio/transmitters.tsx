import type { VNode } from "preact";
import { clockTime, dateTime, duration, words } from "../../format";
import { may } from "../../station/api";
import { useResource } from "../../station/resource";
import { bearerName, type Transmitter } from "../../station/types";
import { Badge } from "../../ui/badge";
import { EditButton } from "../../ui/edit";
import type { Field } from "../../ui/fields";
import { Facts, Loaded, Notice, Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";
import { TransmitterControls } from "../../ui/transmitter_controls";

export type Mode = Record<string, string | number | boolean>;

interface Transmission {
  started_at: string;
  ended_at: string;
  mode: Mode;
  power_watts: number;
  emitted: boolean;
  problem: string | null;
}

const labelled = (unit: string, ...values: number[]): [string, string][] =>
  values.map((value) => [String(value), `${value}${unit}`]);

const SETTINGS: Field[] = [
  { name: "power_watts", label: "Power (W)" },
  { name: "bandwidth", label: "Bandwidth", kind: "choice", choices: labelled(" kHz", 1, 3, 5, 10) },
  {
    name: "qam",
    label: "Modulation",
    kind: "choice",
    choices: labelled("-QAM", 4, 16, 64),
    hint: "Lower is slower, and reaches further.",
  },
  { name: "code_rate", label: "Code rate", kind: "choice", choices: ["1/2", "3/4"] },
  { name: "tis_qam", label: "Signalling", kind: "choice", choices: labelled("-QAM", 4, 16) },
  {
    name: "schedule",
    label: "Schedule",
    wide: true,
    hint: "continuous, or like: every 4h at 00:10 for 10m",
  },
];

const SEA: Field[] = [
  {
    name: "preset",
    label: "Channel",
    kind: "choice",
    choices: [["awgn", "Noise alone"], "echo", "good", "moderate", "poor", "night", "storm"],
  },
  { name: "snr_db", label: "SNR (dB)" },
  { name: "offset_hz", label: "Carrier offset (Hz)" },
  { name: "neighbour", label: "Another station is on the channel", kind: "flag" },
  { name: "navtex_neighbour", label: "Another NAVTEX station is on 518 kHz", kind: "flag" },
];

export const modeName = (mode: Mode): string =>
  `${mode.bandwidth} kHz, ${mode.qam}-QAM ${mode.code_rate}`;

export const modeText = (site: Transmitter): string => modeName(site.settings);

export function TransmitterState({ of }: { of: Transmitter }): VNode {
  return of.settings.enabled ? <Badge of={of.status.state} /> : <Badge of="muted" tone="bad" />;
}

const LOG: Columns<Transmission> = {
  From: (each) => <Time of={dateTime(each.started_at)} />,
  For: (each) => duration((Date.parse(each.ended_at) - Date.parse(each.started_at)) / 1000),
  Mode: (each) => `${modeName(each.mode)}, ${each.power_watts} W`,
  Outcome: (each) => (
    <>
      <Badge of={each.emitted ? "emitted" : "dropped"} tone={each.emitted ? "good" : "bad"} />
      <small>{each.problem}</small>
    </>
  ),
};

function Site({ site }: { site: Transmitter }): VNode {
  const { settings, status } = site;
  return (
    <Panel
      title={`${words(site.id)}: ${bearerName(site.bearer)}`}
      actions={
        may("operate") && (
          <TransmitterControls
            name={site.id}
            path={`/transmitters/${site.id}`}
            fields={SETTINGS}
            settings={settings}
          />
        )
      }
    >
      {!status.ready && <Notice tone="bad">It cannot send: {status.reason}.</Notice>}
      <Facts
        items={{
          State: <TransmitterState of={site} />,
          Mode: modeText(site),
          "Data rate": `${(status.bit_rate / 1000).toFixed(1)} kbit/s`,
          Power: `${settings.power_watts} W`,
          Schedule: settings.schedule,
          Slot: status.slot && `${clockTime(status.slot.start)} to ${clockTime(status.slot.end)}`,
          "Files due": status.files_due,
          Radio: status.radio === "sea" ? "Simulated sea" : status.radio,
          "Last emission": dateTime(status.last_emission_at),
        }}
      />
      <List
        path={`/transmitters/${site.id}/log`}
        query={{ limit: 10 }}
        name="transmissions"
        refresh={{ everyMs: 2000 }}
        columns={LOG}
        empty="It has not transmitted yet."
      />
    </Panel>
  );
}

function Sea(): VNode {
  const sea = useResource<{ settings: Mode }>("/sea", { everyMs: 5000 });
  const change = may("operate") && sea.data && (
    <EditButton title="Conditions at sea" fields={SEA} path="/sea" of={sea.data.settings}>
      Conditions
    </EditButton>
  );
  return (
    <Panel title="The simulated sea" actions={change}>
      <Loaded of={sea}>
        {({ settings }) => (
          <Facts
            items={{
              Channel: settings.preset,
              SNR: `${settings.snr_db} dB`,
              "Carrier offset": `${settings.offset_hz} Hz`,
              "Another station": settings.neighbour ? "On the channel" : "No",
            }}
          />
        )}
      </Loaded>
    </Panel>
  );
}

export function Transmitters(): VNode {
  const sites = useResource<{ transmitters: Transmitter[] }>("/transmitters", {
    on: ["change"],
    everyMs: 1000,
  });
  return (
    <Loaded of={sites}>
      {({ transmitters }) => (
        <>
          {transmitters.map((site) => (
            <Site key={site.id} site={site} />
          ))}
          {transmitters.some((site) => site.status.radio === "sea") && <Sea />}
        </>
      )}
    </Loaded>
  );
}

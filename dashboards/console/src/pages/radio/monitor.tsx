import type { VNode } from "preact";
import { bytes, clockTime, dateTime, measure } from "../../format";
import { API } from "../../station/api";
import { useResource } from "../../station/resource";
import { Badge, PriorityTag } from "../../ui/badge";
import { Empty, Facts, Loaded, Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";
import { Plot } from "./plot";
import { SignalViews } from "./signal";

interface Reading {
  time: string;
  frames: number;
  frames_lost: number;
  snr_db: number | null;
  mer_db: number | null;
  ber: number | null;
  offset_hz: number | null;
}

export interface MonitorView {
  listening: boolean;
  channel: { busy: boolean } | null;
  last_reading: Reading | null;
  totals: { packets: number; bad_packets: number };
}

interface HeardFile {
  id: number;
  name: string;
  subject: string;
  priority: string;
  size: number;
  signature: string;
  last_heard_at: string;
  times_heard: number;
}

const READINGS = 600;
const GAP_S = 10;

const FILES: Columns<HeardFile> = {
  "Last heard": (file) => <Time of={dateTime(file.last_heard_at)} />,
  Priority: (file) => <PriorityTag of={file.priority} />,
  File: (file) => (
    <a class="subject" href={`${API}/monitor/files/${file.id}/content`}>
      {file.subject || file.name}
    </a>
  ),
  Size: (file) => bytes(file.size),
  Times: (file) => file.times_heard,
  Signature: (file) => <Badge of={file.signature} />,
};

/** Times and values, oldest first, with a break in the line wherever nothing was heard. */
function columnsOf(
  readings: Reading[],
  ...values: ((reading: Reading) => number | null)[]
): (number | null)[][] {
  const columns: (number | null)[][] = [[], ...values.map(() => [])];
  const add = (row: (number | null)[]): void =>
    columns.forEach((column, i) => column.push(row[i] ?? null));
  let last = Infinity;
  for (const reading of [...readings].reverse()) {
    const time = Date.parse(reading.time) / 1000;
    if (time - last > GAP_S) add([last + 1]);
    add([time, ...values.map((value) => value(reading))]);
    last = time;
  }
  return columns;
}

function History({ readings }: { readings: Reading[] }): VNode {
  if (!readings.length) return <Empty>Nothing has been heard yet.</Empty>;
  const shared = {
    height: 170,
    dots: true,
    across: ["UTC", (time) => clockTime(time * 1000)],
  } satisfies Partial<Parameters<typeof Plot>[0]>;
  const quality = columnsOf(
    readings,
    (each) => each.snr_db,
    (each) => each.mer_db,
  );
  const errors = columnsOf(
    readings,
    (each) => each.ber && 100 * each.ber,
    (each) => (100 * each.frames_lost) / each.frames,
  );
  return (
    <div class="columns">
      <Plot
        {...shared}
        label="SNR and MER"
        lines={[
          ["SNR (dB)", "accent"],
          ["MER (dB)", "good"],
        ]}
        data={quality}
      />
      <Plot
        {...shared}
        label="Errors"
        lines={[
          ["Bits wrong before decoding (%)", "warn"],
          ["Frames lost (%)", "bad"],
        ]}
        data={errors}
      />
    </div>
  );
}

function Now({
  monitor: { listening, channel, last_reading: last, totals },
}: {
  monitor: MonitorView;
}): VNode {
  return (
    <Facts
      items={{
        Channel: listening ? (
          <Badge of={channel?.busy ? "in use" : "free"} />
        ) : (
          <Badge of="no samples" tone="bad" />
        ),
        "Last heard": dateTime(last?.time),
        SNR: measure(last?.snr_db, "dB"),
        MER: measure(last?.mer_db, "dB"),
        "Carrier offset": measure(last?.offset_hz, "Hz"),
        Packets: `${totals.packets}, ${totals.bad_packets} bad`,
      }}
    />
  );
}

export function Monitor(): VNode {
  const monitor = useResource<MonitorView>("/monitor", { everyMs: 1000 });
  const history = useResource<{ readings: Reading[] }>(`/monitor/readings?limit=${READINGS}`, {
    everyMs: 3000,
  });
  return (
    <>
      <Panel title="NAVDAT, off the air">
        <Loaded of={monitor}>{(data) => <Now monitor={data} />}</Loaded>
      </Panel>
      <SignalViews />
      <Panel title="Quality of reception">
        <Loaded of={history}>{({ readings }) => <History readings={readings} />}</Loaded>
      </Panel>
      <Panel title="Files heard">
        <List
          path="/monitor/files"
          query={{ limit: 10 }}
          name="files"
          refresh={{ on: ["message"], everyMs: 5000 }}
          columns={FILES}
          empty="No file has been heard yet."
        />
      </Panel>
    </>
  );
}

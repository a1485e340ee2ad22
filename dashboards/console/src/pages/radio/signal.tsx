// The monitor's samples, as a spectrum, a waterfall and a constellation.
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { dateTime } from "../../format";
import { useResource } from "../../station/resource";
import { useStore } from "../../store";
import { colour, theme } from "../../theme";
import { Empty, Loaded, Notice, Panel } from "../../ui/panel";
import { AXIS_WIDTH, Plot, RIGHT_MARGIN } from "./plot";
import { modeName, type Mode } from "./transmitters";

interface Signal {
  from_hz: number;
  step_hz: number;
  /** The last few, oldest first; none while no samples arrive. */
  spectra: { time: string; db: number[] }[];
  constellation: { time: string; mode: Mode; points: [number, number][] } | null;
}

const ROWS = 150;
const SPAN_DB = 60;
const SHADES = [
  [6, 10, 28],
  [24, 52, 120],
  [22, 140, 150],
  [150, 205, 90],
  [255, 236, 140],
];

function shade(share: number): number[] {
  const at = Math.max(0, Math.min(0.999, share)) * (SHADES.length - 1);
  const [low = [], high = []] = SHADES.slice(Math.floor(at));
  return [...low.map((value, i) => value + ((high[i] ?? 0) - value) * (at % 1)), 255];
}

function Waterfall({ spectra, floor }: { spectra: Signal["spectra"]; floor: number }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const drawnTo = useRef(0);
  const width = spectra[0]?.db.length ?? 1;
  useLayoutEffect(() => {
    const pad = canvas.current?.getContext("2d");
    for (const { time, db } of spectra) {
      if (!pad || Date.parse(time) <= drawnTo.current) continue;
      drawnTo.current = Date.parse(time);
      const row = new ImageData(width, 1);
      row.data.set(db.flatMap((level) => shade((level - floor) / SPAN_DB)));
      pad.drawImage(pad.canvas, 0, 1);
      pad.putImageData(row, 0, 0);
    }
  }, [spectra]);
  const style = { marginLeft: AXIS_WIDTH, width: `calc(100% - ${AXIS_WIDTH + RIGHT_MARGIN}px)` };
  return (
    <canvas
      ref={canvas}
      class="waterfall"
      style={style}
      width={width}
      height={ROWS}
      role="img"
      aria-label="Waterfall, newest at the top"
    />
  );
}

function Spectrum({ signal }: { signal: Signal }): VNode {
  const held = useRef<number>();
  const latest = signal.spectra.at(-1)?.db;
  if (!latest) return <Notice tone="bad">No samples are reaching the monitor.</Notice>;
  // The scale starts just below the noise, and moves only when the noise has.
  const noise = [...latest].sort((a, b) => a - b)[latest.length >> 2] ?? 0;
  if (held.current === undefined || Math.abs(noise - 10 - held.current) > 9)
    held.current = Math.round(noise / 10) * 10 - 10;
  const kilohertz = latest.map((_, bin) => (signal.from_hz + bin * signal.step_hz) / 1000);
  return (
    <>
      <Plot
        label="Spectrum"
        height={190}
        across={["kHz", (value) => value.toFixed(1)]}
        lines={[["Level (dB)", "accent"]]}
        data={[kilohertz, latest]}
        range={[held.current, held.current + SPAN_DB]}
      />
      <Waterfall spectra={signal.spectra} floor={held.current} />
    </>
  );
}

function Constellation({ points }: { points: [number, number][] }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [size, reach] = [600, 1.6];
  useLayoutEffect(() => {
    const pad = canvas.current?.getContext("2d");
    if (!pad) return;
    pad.clearRect(0, 0, size, size);
    pad.fillStyle = colour("line");
    pad.fillRect(size / 2 - 1, 0, 2, size);
    pad.fillRect(0, size / 2 - 1, size, 2);
    pad.fillStyle = colour("accent");
    for (const [i, q] of points)
      pad.fillRect((size * (1 + i / reach)) / 2 - 2, (size * (1 - q / reach)) / 2 - 2, 4, 4);
  }, [points, useStore(theme)]);
  return (
    <canvas
      ref={canvas}
      class="constellation"
      width={size}
      height={size}
      role="img"
      aria-label="Constellation"
    />
  );
}

export function SignalViews(): VNode {
  const signal = useResource<Signal>("/monitor/signal", { everyMs: 100 });
  const last = signal.data?.constellation;
  return (
    <div class="columns wide-left">
      <Panel title="Spectrum and waterfall">
        <Loaded of={signal}>{(data) => <Spectrum signal={data} />}</Loaded>
      </Panel>
      <Panel title="Constellation">
        <Loaded of={signal}>
          {() =>
            last ? (
              <>
                <Constellation points={last.points} />
                <small>
                  The last frame heard: {dateTime(last.time)}, {modeName(last.mode)}
                </small>
              </>
            ) : (
              <Empty>No frame has been heard yet.</Empty>
            )
          }
        </Loaded>
      </Panel>
    </div>
  );
}

// The VDES radio's state, and a live map of its slots.
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { words } from "../../format";
import { may } from "../../station/api";
import { useResource, type Resource } from "../../station/resource";
import { useStore } from "../../store";
import { colour, theme } from "../../theme";
import { Badge } from "../../ui/badge";
import { Facts, Loaded, Notice, Panel } from "../../ui/panel";
import { TransmitterControls } from "../../ui/transmitter_controls";

interface Radio {
  mmsi: string;
  state: string;
  settings: { enabled: boolean; power_watts: number };
  manager: { reachable: boolean; board_versions: number[]; wants: number; grants: number };
  queued: number;
  on_air: number;
  inbox: number;
  ships: number;
}

interface Carrier {
  name: string;
  functions: string[];
  bursts: { index: number; slots: number; direction: "sent" | "heard" | "missed" }[];
}

interface Slots {
  now: number;
  carriers: Carrier[];
}

const NAMES: Record<string, string> = {
  "vde-lower": "VDE, lower leg",
  "vde-upper": "VDE, upper leg",
  asm1: "ASM 1",
  asm2: "ASM 2",
};
/** The theme's colour for each function of a slot, and for each kind of burst. */
const FUNCTIONS: Record<string, string> = {
  bulletin_board: "safety",
  random_access: "urgency",
  announcement: "info",
  data_signalling: "warn",
};
const BURSTS = { sent: "accent", heard: "good", missed: "bad" };
const [ROWS, CELL] = [6, 28];

const useRadio = (): Resource<Radio> => useResource("/vdes", { on: ["change"], everyMs: 1000 });

const State = ({ of }: { of: Radio }): VNode => (
  <Badge of={of.state} tone={of.state === "ready" ? "good" : "bad"} />
);

/** A row for each TDMA channel, and a column for each six slots, as the recommendation draws it. */
function SlotMap({ carrier, now }: { carrier: Carrier; now: number }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const width = Math.ceil(carrier.functions.length / ROWS) * CELL;
  useLayoutEffect(() => {
    const pad = canvas.current?.getContext("2d");
    if (!pad) return;
    const inks: Record<string, string> = {};
    const paint = (index: number, name: string, opacity: number, inset: number): void => {
      pad.fillStyle = inks[name] ??= colour(name);
      pad.globalAlpha = opacity;
      const [x, y] = [Math.floor(index / ROWS) * CELL, (index % ROWS) * CELL];
      pad.fillRect(x + inset, y + inset, CELL - 2 * inset, CELL - 2 * inset);
    };
    pad.clearRect(0, 0, width, ROWS * CELL);
    carrier.functions.forEach((use, index) =>
      paint(index, FUNCTIONS[use] ?? "plain", index > now ? 0.07 : 0.2, 1),
    );
    for (const { index, slots, direction } of carrier.bursts)
      for (let slot = index; slot < index + slots; slot++) paint(slot, BURSTS[direction], 1, 5);
  }, [carrier, useStore(theme)]);
  const total = (way: string): number =>
    carrier.bursts.filter((each) => each.direction === way).length;
  const summary = Object.keys(BURSTS)
    .map((way) => `${total(way)} ${way}`)
    .join(", ");
  return (
    <div>
      <h3>
        {NAMES[carrier.name] ?? carrier.name}: {summary}
      </h3>
      <canvas ref={canvas} class="slot-map" width={width} height={ROWS * CELL} aria-hidden="true" />
    </div>
  );
}

function Legend(): VNode {
  const key = (entries: Record<string, string>, style: string): VNode[] =>
    Object.entries(entries).map(([name, ink]) => (
      <small>
        <span class={`swatch ${style}`} style={{ background: `var(--${ink})` }} /> {words(name)}
      </small>
    ));
  return (
    <p class="tags">
      {key(BURSTS, "")}
      {key({ ...FUNCTIONS, data: "plain" }, "pale")}
    </p>
  );
}

export function Air(): VNode {
  const radio = useRadio();
  const slots = useResource<Slots>("/vdes/slots", { everyMs: 200 });
  const controls = may("operate") && radio.data && (
    <TransmitterControls
      name="VDES"
      path="/vdes"
      fields={[{ name: "power_watts", label: "Power (W)" }]}
      settings={radio.data.settings}
    />
  );
  return (
    <>
      <Panel title="VDES" actions={controls}>
        <Loaded of={radio}>
          {(data) => (
            <>
              {!data.manager.reachable && (
                <Notice tone="bad">
                  The resource manager does not answer, so no new session can start.
                </Notice>
              )}
              <Facts
                items={{
                  State: <State of={data} />,
                  MMSI: data.mmsi,
                  Power: `${data.settings.power_watts} W`,
                  "Board versions": data.manager.board_versions.join(", ") || "None",
                  "Channels in use": `${data.manager.grants}, for ${data.manager.wants} wanted`,
                  Transfers: `${data.on_air} on the air, ${data.queued} queued`,
                }}
              />
            </>
          )}
        </Loaded>
      </Panel>
      <Panel title="Slots, over the last 12 s" actions={<Legend />}>
        <Loaded of={slots}>
          {({ carriers, now }) =>
            carriers.map((each) => <SlotMap key={each.name} carrier={each} now={now} />)
          }
        </Loaded>
      </Panel>
    </>
  );
}

/** For the overview. */
export function VdesNow(): VNode {
  const radio = useRadio();
  return (
    <Panel title="VDES" actions={radio.data && <State of={radio.data} />}>
      <Loaded of={radio}>
        {({ on_air: now, queued, ships, inbox }) => (
          <p class="links">
            <a href="#/vdes/transfers">
              {now} on the air, {queued} queued
            </a>
            <a href="#/vdes/ships">{ships} ships heard</a>
            <a href="#/vdes/inbox">{inbox} in the inbox</a>
          </p>
        )}
      </Loaded>
    </Panel>
  );
}

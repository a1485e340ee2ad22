import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Fields } from "../../ui/fields";

export interface SlotMap {
  functions: (string | null)[];
  lower: (number | null)[];
  upper: (number | null)[];
}

export const TDMA_CHANNELS = [0, 1, 2, 3, 4, 5];
export const TDMA_FRAMES = Array.from({ length: 25 }, (_, frame) => String(frame));
const HEXSLOTS = Array.from({ length: 15 }, (_, hexslot) => hexslot);

const MEANINGS: Record<string, string> = {
  BBSC: "bulletin board",
  RAC: "random access",
  ASC: "announcements",
  DC: "data",
  DSCH: "data signalling",
  RC: "ranging",
};

function Leg({ map, leg, frame }: { map: SlotMap; leg: "lower" | "upper"; frame: number }): VNode {
  const cell = (slot: number): VNode => {
    const channel = map[leg][slot] ?? null;
    const name = channel === null ? null : map.functions[channel];
    return (
      <td class={`use-${name ?? "none"}`} title={`Slot ${slot}`}>
        {name ?? "–"}
        <small>{channel}</small>
      </td>
    );
  };
  return (
    <div class="table">
      <table class="board-map">
        <caption>The {leg} leg</caption>
        <tbody>
          {TDMA_CHANNELS.map((tdma) => (
            <tr>
              <th scope="row">TDMA {tdma}</th>
              {HEXSLOTS.map((hexslot) => cell(90 * frame + 6 * hexslot + tdma))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** One TDMA frame of both legs: each slot's function and logical channel. */
export function BoardMap({ map }: { map: SlotMap }): VNode {
  const [values, setValues] = useState<Record<string, string>>({ frame: "0" });
  const frame = Number(values.frame);
  return (
    <>
      <Fields
        fields={[{ name: "frame", label: "TDMA frame", kind: "choice", choices: TDMA_FRAMES }]}
        values={values}
        onChange={setValues}
      />
      <Leg map={map} leg="lower" frame={frame} />
      <Leg map={map} leg="upper" frame={frame} />
      <p class="board-key">
        {Object.entries(MEANINGS).map(([name, meaning]) => (
          <small class={`use-${name}`}>
            {name}: {meaning}
          </small>
        ))}
      </p>
    </>
  );
}

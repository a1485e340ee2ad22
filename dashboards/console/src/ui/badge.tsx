import type { VNode } from "preact";
import { words } from "../format";

export type Tone = "good" | "warn" | "bad" | "info" | "plain";

/** The tone of each state that the station names. Colour only adds to the word. */
const TONES: Record<string, Tone> = {
  in_force: "good",
  confirmed: "good",
  ok: "good",
  up: "good",
  valid: "good",
  active: "good",
  on_air: "info",
  sending: "info",
  approved: "info",
  sent: "info",
  draft: "warn",
  warning: "warn",
  channel_busy: "warn",
  silent: "warn",
  muted: "warn",
  unknown_key: "warn",
  failed: "bad",
  failing: "bad",
  down: "bad",
  critical: "bad",
  invalid: "bad",
  monitor_silent: "bad",
  transmitter_unavailable: "bad",
  store_failed: "bad",
};

export function Badge({ of, tone }: { of: string; tone?: Tone }): VNode {
  return <span class={`badge ${tone ?? TONES[of] ?? "plain"}`}>{words(of)}</span>;
}

export function PriorityTag({ of }: { of: string }): VNode {
  return <span class={`priority ${of}`}>{words(of)}</span>;
}

export interface Entry {
  time: string;
  kind: "sent" | "received" | "answer_back" | "who_are_you" | "over" | "break_in" | "end";
  by: string | null;
  text: string;
  acknowledged: number;
  changes: { from: string; to: string; count: number; lost: boolean }[];
}

export interface Call {
  id: string;
  direction: "outgoing" | "incoming";
  mode: "arq" | "selective" | "collective";
  ship: string | null;
  state: string;
  turn: "station" | "ship" | null;
  reason: string | null;
  created_at: string;
  created_by: string | null;
  ended_at: string | null;
  characters: number;
  acknowledged: number;
  delivered: boolean;
  unread: boolean;
}

export interface Terminal {
  mmsi: string;
  answer_back: string;
  frequency_khz: number;
  state: string;
  call: string | null;
  queued: number;
  unread: number;
  settings: { enabled: boolean; listen_first: boolean; idle_timeout: string };
}

export const MODES = {
  arq: "ARQ: two-way, acknowledged",
  selective: "Selective: one-way, to one ship",
  collective: "Collective: one-way, to all ships",
};

export const partyOf = (call: Call): string =>
  call.ship ?? (call.mode === "collective" ? "all ships" : "an unidentified ship");

// The parts of the API's answers that the console reads. proto/openapi.yaml has them whole.
import type { Geometry } from "geojson";

export type Scope = "read" | "submit" | "operate" | "approve" | "administer";

export const PRIORITIES = ["distress", "urgency", "safety", "routine"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** The bearers that the station has, with their names. */
export const BEARERS = [
  ["navdat", "NAVDAT"],
  ["navtex", "NAVTEX 518"],
  ["navtex-490", "NAVTEX 490"],
  ["navtex-4209", "NAVTEX 4209.5"],
  ["vde", "VDE"],
  ["asm", "ASM"],
] as const;
export const bearerName = (bearer: string): string =>
  BEARERS.find(([id]) => id === bearer)?.[1] ?? bearer;

export interface Session {
  name: string;
  kind: "user" | "machine";
  roles: string[];
  scopes: Scope[];
  max_priority: Priority;
  csrf_token: string | null;
}

export interface Address {
  mmsi: string[];
  group: string[];
  area: Record<string, number>[];
}

export interface Proof {
  sha256: string | null;
  heard_at: string;
  snr_db?: number | null;
  mer_db?: number | null;
  character_error_rate?: number;
  by?: "monitor" | "acknowledgement";
  monitor_file: number | null;
  signature?: string;
}

export interface Delivery {
  bearer: string;
  state: string;
  reason: string | null;
  number: number | null;
  header: string | null;
  airtime: number;
  times_sent: number;
  times_heard: number;
  sent_at: string | null;
  proof: Proof | null;
}

export interface Message {
  id: string;
  state: string;
  revision: number;
  name: string;
  format: string;
  subject: string;
  reference: string | null;
  priority: Priority;
  address: Address;
  bearers: string[];
  encrypt: boolean;
  size: number;
  broadcast: { content_type: string; size: number };
  submitted_at: string;
  submitted_by: string;
  approved_by: string | null;
  starts_at: string | null;
  valid_until: string;
  repeat_every: number;
  ended_at: string | null;
  end_reason: string | null;
  warnings: string[];
  deliveries: Delivery[];
  duplicate?: boolean;
}

export interface Parsed {
  text: string | null;
  geometry: Geometry | null;
  cancels: string[];
}

export interface HistoryEntry {
  time: string;
  event: string;
  actor: string | null;
  bearer: string | null;
  site: string | null;
  detail: { reason?: string; snr_db?: number; revision?: number } | null;
}

export interface WholeMessage extends Message {
  parsed: Parsed;
  text: string | null;
  history: HistoryEntry[];
}

export interface Change {
  from: string;
  to: string;
  count: number;
  lost: boolean;
}

export interface Rehearsal extends Message {
  parsed: Parsed;
  plan: { bearer: string; airtime: number; text: string | null; changes: Change[] }[];
}

export interface Outcome<T = Message> {
  messages: T[];
  skipped: { id: string | null; reason: string; parsed?: Parsed }[];
  ended: string[];
  problems: string[];
}

export interface Series {
  id: string;
  title: string;
  next_number: number;
  bulletin_every: number;
}

export interface Alarm {
  id: string;
  kind: string;
  subject: string;
  severity: "warning" | "critical" | "distress";
  text: string;
  state: string;
  raised_at: string;
  acknowledged_at: string | null;
  acknowledged_by: string | null;
  cleared_at: string | null;
}

export interface Status {
  version: string;
  healthy: boolean;
  services: { name: string; up: boolean; started_at?: string }[];
}

export interface Transmitter {
  id: string;
  bearer: string;
  settings: Record<string, string | number | boolean>;
  status: {
    ready: boolean;
    reason: string | null;
    radio: string;
    state: string;
    bit_rate: number;
    files_due: number;
    last_emission_at: string | null;
    slot: { start: string; end: string } | null;
  };
}

export interface QueueEntry {
  message: string;
  name: string;
  subject: string;
  bearer: string;
  priority: Priority;
  turn: string;
  due_at: string | null;
  under_way: boolean;
  progress: number;
  airtime_left: number;
}

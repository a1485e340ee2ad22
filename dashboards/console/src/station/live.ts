// The event stream, and whether the station can be heard at all.
import { Store } from "../store";
import { API, get } from "./api";

/** The station's events, and "deed" for something just done from this page. */
export type Topic = "message" | "alarm" | "change" | "deed";

const SILENCE_MS = 12_000; // two missed heartbeats
const RETRY_MS = 2000;

export interface Link {
  state: "connecting" | "live" | "lost";
  /** When the station was last heard, by its own clock. */
  heardAt: number;
  /** Counts the times that events may have been missed, so that everything is read again. */
  connections: number;
}

export const link = new Store<Link>({ state: "connecting", heardAt: 0, connections: 0 });

const events = new EventTarget();
let clockError = 0;

/** The time by the station's clock, which this computer's may not match. */
export const stationTime = (): number => Date.now() + clockError;

export function listen(topics: Topic[], listener: () => void): () => void {
  for (const topic of topics) events.addEventListener(topic, listener);
  return () => topics.forEach((topic) => events.removeEventListener(topic, listener));
}

export const announceDeed = (): void => void events.dispatchEvent(new Event("deed"));

/** Keeps the stream open until the function that it returns is called. */
export function connect(): () => void {
  let source: EventSource | undefined;
  let timer = 0;
  let heardAt = stationTime();
  const close = (): void => {
    source?.close();
    clearTimeout(timer);
  };
  const after = (wait: number, next: () => void): void => {
    clearTimeout(timer);
    timer = setTimeout(next, wait);
  };
  const lose = (): void => {
    close();
    link.set({ ...link.value, state: "lost", heardAt });
    get("/session").catch(() => undefined); // a 401 brings back the log-in page
    after(RETRY_MS, open);
  };
  const start = (): void =>
    link.set({ state: "live", heardAt, connections: link.value.connections + 1 });
  const open = (): void => {
    source = new EventSource(`${API}/events`);
    source.onerror = lose;
    source.addEventListener("reset", start);
    source.addEventListener("heartbeat", (event) => {
      heardAt = Date.parse(JSON.parse(event.data).time);
      clockError = heardAt - Date.now();
      if (link.value.state !== "live") start();
      after(SILENCE_MS, lose);
    });
    for (const topic of ["message", "alarm", "change"])
      source.addEventListener(topic, () => events.dispatchEvent(new Event(topic)));
    after(SILENCE_MS, lose);
  };
  open();
  return () => {
    close();
    link.set({ ...link.value, state: "connecting" });
  };
}

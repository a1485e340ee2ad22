// Requests to the station, and who makes them.
import { Store } from "../store";
import type { Scope, Session } from "./types";

export const API = "/api/v1";
const PATIENCE_MS = 20_000;

/** undefined until the station has been asked; null when nobody is logged in. */
export const session = new Store<Session | null | undefined>(undefined);

export const may = (...scopes: Scope[]): boolean =>
  scopes.some((scope) => session.value?.scopes.includes(scope));

/** A refusal, or with status 0 no answer at all. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly status = 0,
    readonly field = "",
  ) {
    super(message);
  }
}

export const asProblem = (failure: unknown): Problem =>
  failure instanceof Problem ? failure : new Problem(String(failure));

export type Query = Record<string, string | number | null | undefined>;

export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => value || value === 0);
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text ? `${path}?${text}` : path;
}

interface Options {
  json?: unknown;
  file?: Blob;
  /** An Idempotency-Key. */
  key?: string;
}

export async function call<T>(method: string, path: string, options: Options = {}): Promise<T> {
  const headers: Record<string, string> = {};
  if (session.value?.csrf_token) headers["X-CSRF-Token"] = session.value.csrf_token;
  if (options.key) headers["Idempotency-Key"] = options.key;
  if (options.json) headers["Content-Type"] = "application/json";
  let response: Response, text: string;
  try {
    response = await fetch(API + path, {
      method,
      headers,
      body: options.json ? JSON.stringify(options.json) : options.file,
      signal: AbortSignal.timeout(PATIENCE_MS + Math.round((options.file?.size ?? 0) / 50)),
    });
    text = await response.text();
  } catch {
    const doubt = method === "GET" ? "" : ", so this may or may not have been done";
    throw new Problem(`The station did not answer${doubt}.`);
  }
  const body = text && /json/.test(response.headers.get("Content-Type") ?? "") && JSON.parse(text);
  if (response.ok) return body as T;
  if (response.status === 401) session.set(null);
  const detail: string = body?.detail ?? `the station answered ${response.status}`;
  throw new Problem(detail.replace(/^[a-z]+ /, capital), response.status, body?.field);
}

const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const get = <T>(path: string): Promise<T> => call<T>("GET", path);

export const newKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join("-");

import { useEffect, useState } from "preact/hooks";
import { useStore } from "../store";
import { asProblem, get, type Problem } from "./api";
import { link, listen, type Topic } from "./live";

export interface Resource<T> {
  /** Absent while loading, and after a failure: old data is never left standing. */
  data?: T;
  problem?: Problem;
}

export interface Refresh {
  /** The events after which it is read again. */
  on?: Topic[];
  /** It is also read this often. */
  everyMs?: number;
  /** But never more often than this. */
  gapMs?: number;
}

const RETRY_MS = 3000;

/** Keeps the JSON at a path current, for as long as the component is shown. */
export function useResource<T>(path: string | null, refresh: Refresh = {}): Resource<T> {
  const [held, hold] = useState<Resource<T> & { path?: string }>({});
  const { state, connections } = useStore(link);
  const lost = state === "lost";
  useEffect(() => {
    if (path === null || lost) return;
    let over = false;
    let busy = false;
    let wanted = false;
    let timer = 0;
    const load = async (): Promise<void> => {
      wanted = true;
      if (busy) return;
      busy = true;
      wanted = false;
      clearTimeout(timer);
      const outcome: Resource<T> = await get<T>(path).then(
        (data) => ({ data }),
        (failure) => ({ problem: asProblem(failure) }),
      );
      if (over) return;
      hold({ ...outcome, path });
      const passing = outcome.problem && (outcome.problem.status || 500) >= 500;
      const again = passing ? RETRY_MS : refresh.everyMs;
      timer = setTimeout(() => {
        busy = false;
        if (wanted) void load();
        else if (again) timer = setTimeout(load, again);
      }, refresh.gapMs ?? 300);
    };
    void load();
    const stop = listen(["deed", ...(refresh.on ?? [])], load);
    return () => {
      over = true;
      clearTimeout(timer);
      stop();
    };
  }, [path, lost, connections]);
  return held.path === path ? held : {};
}

import { useEffect, useState } from "preact/hooks";
import { stationTime } from "./live";

/** The station's time, renewed as each second turns. */
export function useNow(): number {
  const [ticks, tick] = useState(0);
  useEffect(() => {
    const timer = setTimeout(() => tick(ticks + 1), 1005 - (stationTime() % 1000));
    return () => clearTimeout(timer);
  }, [ticks]);
  return stationTime();
}

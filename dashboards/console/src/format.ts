// How times, lengths and names are written. Every time is UTC.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

type Instant = string | number;

export const clockTime = (time: Instant): string => new Date(time).toISOString().slice(11, 19);

export function dayOf(time: Instant): string {
  const date = new Date(time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

export function dateTime(time: Instant | null | undefined): string {
  if (!time) return "–";
  const year = new Date(time).getUTCFullYear();
  const otherYear = year === new Date().getUTCFullYear() ? "" : ` ${year}`;
  return `${dayOf(time)}${otherYear} ${clockTime(time)}`;
}

/** "181205 UTC DEC 26", as warnings give a time. */
export function dateTimeGroup(time: Instant): string {
  const text = new Date(time).toISOString();
  const month = MONTHS[new Date(time).getUTCMonth()]?.toUpperCase();
  return `${text.slice(8, 10)}${text.slice(11, 13)}${text.slice(14, 16)} UTC ${month} ${text.slice(2, 4)}`;
}

/** The two largest units: "4.8 s", "3 min 20 s", "2 d 5 h". */
export function duration(seconds: number): string {
  if (seconds < 59.95) return `${Number(seconds.toFixed(1))} s`;
  const whole = Math.round(seconds);
  const [large, small, largeName, smallName] =
    whole < 3600
      ? [60, 1, "min", "s"]
      : whole < 86400
        ? [3600, 60, "h", "min"]
        : [86400, 3600, "d", "h"];
  const rest = Math.floor((whole % large) / small);
  return `${Math.floor(whole / large)} ${largeName}${rest ? ` ${rest} ${smallName}` : ""}`;
}

export function bytes(size: number): string {
  if (size < 1000) return `${size} bytes`;
  return size < 1e6 ? `${(size / 1e3).toFixed(1)} kB` : `${(size / 1e6).toFixed(1)} MB`;
}

export const measure = (value: number | null | undefined, unit: string, places = 1): string =>
  value === null || value === undefined ? "–" : `${value.toFixed(places)} ${unit}`.trim();

/** "in_force" as "In force". */
export function words(name: string): string {
  const spaced = name.replace(/[_.]/g, " ");
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

export const count = (number: number, noun: string): string =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

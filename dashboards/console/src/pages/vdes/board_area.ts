// A service area in forms and as text.
import type { Field, Values } from "../../ui/fields";

const EDGES = ["north", "south", "west", "east"] as const;

export type Area = Record<(typeof EDGES)[number], number>;

export const AREA_FIELDS: Field[] = [
  { name: "north", label: "North (°)", required: true, hint: "South of the equator is negative." },
  { name: "south", label: "South (°)", required: true },
  { name: "west", label: "West (°)", required: true, hint: "West of Greenwich is negative." },
  { name: "east", label: "East (°)", required: true },
];

/** Text that is no number is passed on as it is, for the station to refuse by name. */
export function numberOf(text = ""): number | string {
  const number = Number(text.replace(",", "."));
  return text.trim() && Number.isFinite(number) ? number : text;
}

export const areaOf = (values: Values): object =>
  Object.fromEntries(EDGES.map((edge) => [edge, numberOf(values[edge])]));

const angle = (degrees: number, positive: string, negative: string): string =>
  `${Math.abs(degrees).toFixed(2)}°${degrees < 0 ? negative : positive}`;

export const areaText = ({ north, south, west, east }: Area): string =>
  `${angle(south, "N", "S")} to ${angle(north, "N", "S")}, ` +
  `${angle(west, "E", "W")} to ${angle(east, "E", "W")}`;

// Positions as navigational warnings write them.

export interface Place {
  lat: number;
  lng: number;
}

function angle(degrees: number, digits: number, signs: string): string {
  const tenths = Math.round(Math.abs(degrees) * 600);
  const whole = String(Math.floor(tenths / 600)).padStart(digits, "0");
  const minutes = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return `${whole}-${minutes}${signs[degrees < 0 && tenths ? 1 : 0]}`;
}

/** "54-10.5N 007-30.0E", from a place on any copy of the world. */
export function positionText({ lat, lng }: Place): string {
  return `${angle(lat, 2, "NS")} ${angle(lng - 360 * Math.round(lng / 360), 3, "EW")}`;
}

export const circleText = (centre: Place, miles: number): string =>
  `WITHIN ${Math.max(0.1, Number(miles.toFixed(miles < 10 ? 1 : 0)))} MILES OF ${positionText(centre)}`;

export const areaText = (corners: Place[]): string =>
  `IN AREA BOUND BY\n${corners.map(positionText).join(",\n")}`;

// Geometry projected for drawing: Web Mercator, with the world from 0 to 1 on each axis.
import type { Geometry, Position } from "geojson";

export interface Shape<T = unknown> {
  kind: "point" | "line" | "area";
  /** Each is x, y, x, y... An area's later rings are holes. */
  rings: Float64Array[];
  left: number;
  top: number;
  right: number;
  bottom: number;
  about: T;
}

const LAST_LATITUDE = 85.06;

const projectLongitude = (lon = 0): number => lon / 360 + 0.5;

function projectLatitude(lat = 0): number {
  const sine = Math.sin((Math.max(-LAST_LATITUDE, Math.min(LAST_LATITUDE, lat)) * Math.PI) / 180);
  return 0.5 - Math.atanh(sine) / (2 * Math.PI);
}

export const project = ([lon, lat]: Position): [number, number] => [
  projectLongitude(lon),
  projectLatitude(lat),
];

/** With `spherical`, a step of more than half the world goes the short way, over the edge. */
function projectRing(ring: Position[], spherical: boolean): Float64Array {
  const points = new Float64Array(2 * ring.length);
  const first = projectLongitude(ring[0]?.[0]);
  let last = first;
  for (let i = 0; i < ring.length; i++) {
    const x = projectLongitude(ring[i]?.[0]);
    points[2 * i] = last = spherical ? x + Math.round(last - x) : x;
    points[2 * i + 1] = projectLatitude(ring[i]?.[1]);
  }
  // A ring that ends a world away from its start goes round the South Pole.
  const polar = spherical && Math.abs(last - first) > 0.5;
  return polar ? Float64Array.from([...points, last, 1, first, 1]) : points;
}

function shapeOf<T>(kind: Shape["kind"], rings: Float64Array[], about: T): Shape<T> {
  const outline = rings[0] ?? [];
  let [left, top, right, bottom] = [9, 9, -9, -9];
  for (let i = 0; i < outline.length; i += 2) {
    left = Math.min(left, outline[i] ?? 0);
    right = Math.max(right, outline[i] ?? 0);
    top = Math.min(top, outline[i + 1] ?? 0);
    bottom = Math.max(bottom, outline[i + 1] ?? 0);
  }
  return { kind, rings, about, left, top, right, bottom };
}

export function shapesOf<T>(geometry: Geometry | null, about: T, spherical = false): Shape<T>[] {
  const make = (kind: Shape["kind"], rings: Position[][]): Shape<T> =>
    shapeOf(
      kind,
      rings.map((ring) => projectRing(ring, spherical)),
      about,
    );
  switch (geometry?.type) {
    case "Point":
      return [make("point", [[geometry.coordinates]])];
    case "MultiPoint":
      return geometry.coordinates.map((point) => make("point", [[point]]));
    case "LineString":
      return [make("line", [geometry.coordinates])];
    case "MultiLineString":
      return geometry.coordinates.map((line) => make("line", [line]));
    case "Polygon":
      return [make("area", geometry.coordinates)];
    case "MultiPolygon":
      return geometry.coordinates.map((rings) => make("area", rings));
    case "GeometryCollection":
      return geometry.geometries.flatMap((part) => shapesOf(part, about, spherical));
    default:
      return [];
  }
}

/** Whether a place is inside a shape, or within `reach` of its outline. */
export function touches(shape: Shape, x: number, y: number, reach: number): boolean {
  if (x < shape.left - reach || x > shape.right + reach) return false;
  if (y < shape.top - reach || y > shape.bottom + reach) return false;
  let inside = false;
  for (const ring of shape.rings) {
    for (let i = 2; i < ring.length; i += 2) {
      const [ax = 0, ay = 0, bx = 0, by = 0] = ring.subarray(i - 2, i + 2);
      const [dx, dy] = [bx - ax, by - ay];
      const along = ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1);
      const share = Math.max(0, Math.min(1, along));
      if (Math.hypot(ax + share * dx - x, ay + share * dy - y) <= reach) return true;
      if (ay > y !== by > y && x < ax + ((y - ay) * dx) / dy) inside = !inside;
    }
  }
  return shape.kind === "point" || (shape.kind === "area" && inside);
}

/** [left, top, right, bottom] around some shapes, across the 180th meridian if that is narrower. */
export function extentOf(shapes: Shape[]): [number, number, number, number] {
  const around = (shift: (shape: Shape) => number): [number, number, number, number] =>
    shapes.reduce<[number, number, number, number]>(
      ([left, top, right, bottom], shape) => [
        Math.min(left, shape.left + shift(shape)),
        Math.min(top, shape.top),
        Math.max(right, shape.right + shift(shape)),
        Math.max(bottom, shape.bottom),
      ],
      [9, 9, -9, -9],
    );
  const [plain, across] = [around(() => 0), around((shape) => (shape.left < 0.5 ? 1 : 0))];
  return across[2] - across[0] < plain[2] - plain[0] - 1e-9 ? across : plain;
}

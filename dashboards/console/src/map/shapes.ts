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

export function project([lon = 0, lat = 0]: Position): [number, number] {
  const sine = Math.sin((Math.max(-LAST_LATITUDE, Math.min(LAST_LATITUDE, lat)) * Math.PI) / 180);
  return [lon / 360 + 0.5, 0.5 - Math.atanh(sine) / (2 * Math.PI)];
}

/** With `spherical`, a step of more than half the world goes the short way, over the edge. */
function projectRing(ring: Position[], spherical: boolean): Float64Array {
  const points: number[] = [];
  let last: number | undefined;
  for (const position of ring) {
    const [x, y] = project(position);
    last = spherical && last !== undefined ? x + Math.round(last - x) : x;
    points.push(last, y);
  }
  // A ring that ends a world away from its start goes round the South Pole.
  const first = points[0] ?? 0;
  if (spherical && last !== undefined && Math.abs(last - first) > 0.5)
    points.push(last, 1, first, 1);
  return Float64Array.from(points);
}

function shapeOf<T>(kind: Shape["kind"], rings: Float64Array[], about: T): Shape<T> {
  const shape = { kind, rings, about, left: 9, top: 9, right: -9, bottom: -9 };
  rings[0]?.forEach((value, index) => {
    const [low, high] = index % 2 ? (["top", "bottom"] as const) : (["left", "right"] as const);
    shape[low] = Math.min(shape[low], value);
    shape[high] = Math.max(shape[high], value);
  });
  return shape;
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

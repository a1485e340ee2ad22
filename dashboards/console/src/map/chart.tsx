import type { Geometry } from "geojson";
import * as L from "leaflet";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { useStore } from "../store";
import { colour, theme } from "../theme";
import { addCoast } from "./coast";
import { ShapeLayer, type Pen } from "./layer";
import { positionText } from "./position";
import { extentOf, project, shapesOf, touches, type Shape } from "./shapes";

export interface Mark {
  geometry: Geometry | null;
  /** The name of one of the theme's colours, such as a priority. */
  colour: string;
}

interface ChartProps<T extends Mark> {
  label: string;
  /** The first is drawn on top. Keep the array the same while its contents are. */
  marks: T[];
  /** Bring the marks into view when they first appear, or whenever they are out of it. */
  fit: "first" | "always";
  onPick?: (marks: T[]) => void;
  /** Controls that work on the map. */
  children?: (map: L.Map) => ComponentChildren;
}

const VIEW_KEY = "chart-view";

/** A map starts where the last one was left, which is soon the station's own waters. */
function makeMap(element: HTMLElement): L.Map {
  const [lat, lng, zoom] = (localStorage.getItem(VIEW_KEY) ?? "").split(",").map(parseFloat);
  const map = L.map(element, { minZoom: 1, maxZoom: 13, attributionControl: false });
  map.setView([lat || 35, lng || 0], zoom || 2);
  map.on("moveend", () => {
    const centre = map.getCenter().wrap();
    localStorage.setItem(VIEW_KEY, [centre.lat, centre.lng, map.getZoom()].join());
  });
  return map;
}

function bringIntoView(map: L.Map, shapes: Shape[], unlessVisible: boolean): void {
  const [left, top, right, bottom] = extentOf(shapes);
  const world = Math.round(map.getCenter().lng / 360 + 0.5 - (left + right) / 2);
  const corner = (x: number, y: number): L.LatLng => map.unproject([(x + world) * 256, y * 256], 0);
  const bounds = L.latLngBounds(corner(left, top), corner(right, bottom));
  if (!unlessVisible || !map.getBounds().contains(bounds))
    map.fitBounds(bounds, { maxZoom: 7, padding: [40, 40], animate: false });
}

export function Chart<T extends Mark>(props: ChartProps<T>): VNode {
  const element = useRef<HTMLDivElement>(null);
  const readout = useRef<HTMLSpanElement>(null);
  const fitted = useRef(false);
  const [map, setMap] = useState<L.Map>();
  const layer = useMemo(() => new ShapeLayer<T>(2, true), []);
  const look = useStore(theme);
  const shapes = useMemo(
    () => props.marks.flatMap((mark) => shapesOf(mark.geometry, mark)).reverse(),
    [props.marks],
  );

  useLayoutEffect(() => {
    if (!element.current) return;
    const made = makeMap(element.current).addLayer(layer);
    const stopCoast = addCoast(made);
    const resizing = new ResizeObserver(() => made.invalidateSize());
    resizing.observe(element.current);
    made.on("mousemove", (event) => readout.current?.replaceChildren(positionText(event.latlng)));
    setMap(made);
    return () => {
      stopCoast();
      resizing.disconnect();
      made.remove();
    };
  }, []);

  useEffect(() => {
    const pens: Record<string, Pen> = {};
    const penOf = (name: string): Pen => {
      const ink = colour(name);
      return { stroke: ink, fill: ink, fillOpacity: shapes.length > 200 ? 0.05 : 0.18, width: 1.6 };
    };
    if (map && shapes.length && (props.fit === "always" || !fitted.current)) {
      bringIntoView(map, shapes, props.fit === "always");
      fitted.current = true;
    }
    layer.show(
      () => shapes,
      (mark) => (pens[mark.colour] ??= penOf(mark.colour)),
    );
  }, [map, shapes, look]);

  useEffect(() => {
    if (!map || !props.onPick) return;
    const pick = ({ latlng }: L.LeafletMouseEvent): void => {
      const [x, y] = project([latlng.wrap().lng, latlng.lat]);
      const reach = 9 / (256 * 2 ** map.getZoom());
      const hit = shapes.filter((shape) => touches(shape, x, y, reach)).map((each) => each.about);
      props.onPick?.([...new Set(hit.reverse())]);
    };
    map.on("click", pick);
    return () => map.off("click", pick);
  }, [map, shapes, props.onPick]);

  return (
    <div class="chart">
      {map && props.children?.(map)}
      <div ref={element} class="sea" role="application" aria-label={props.label} />
      <p class="chart-note">
        <span ref={readout} class="time" />
        <span>Coastline: Natural Earth. Not for navigation.</span>
      </p>
    </div>
  );
}

/** What a map shows, as S,W,N,E. */
export function visibleBox(map: L.Map): string {
  const view = map.getBounds();
  const [low, high] = [view.getSouthWest().wrap(), view.getNorthEast().wrap()];
  const [west, east] = view.getEast() - view.getWest() >= 360 ? [-180, 180] : [low.lng, high.lng];
  return [low.lat, west, high.lat, east].map((degrees) => degrees.toFixed(2)).join();
}

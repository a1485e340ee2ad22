// The coastline: Natural Earth's, from the station itself. The fine one loads on zooming in.
import type * as L from "leaflet";
import { feature } from "topojson-client";
import { colour, theme } from "../theme";
import { ShapeLayer } from "./layer";
import { shapesOf, type Shape } from "./shapes";

const FINE_FROM_ZOOM = 6;
const loaded = new Map<string, Promise<Shape<null>[]>>();

async function read(scale: string): Promise<Shape<null>[]> {
  const topology = await (await fetch(`/console/land-${scale}.json`)).json();
  const land = feature(topology, topology.objects.land.geometries[0]);
  return "geometry" in land ? shapesOf(land.geometry, null, true) : [];
}

function load(scale: string): Promise<Shape<null>[]> {
  const shapes = loaded.get(scale) ?? read(scale);
  loaded.set(scale, shapes);
  return shapes.catch(() => {
    loaded.delete(scale);
    return [];
  });
}

/** Adds land to a map; returns the function that stops following the theme. */
export function addCoast(map: L.Map): () => void {
  const layer = new ShapeLayer<null>(1, false).addTo(map);
  const land = { "50m": [] as Shape<null>[], "10m": [] as Shape<null>[] };
  const show = (): void => {
    const pen = { fill: colour("land"), stroke: colour("coast"), fillOpacity: 1, width: 0.8 };
    layer.show(
      (zoom) => (zoom >= FINE_FROM_ZOOM && land["10m"].length ? land["10m"] : land["50m"]),
      () => pen,
    );
  };
  const provide = async (): Promise<void> => {
    const scale = map.getZoom() >= FINE_FROM_ZOOM ? "10m" : "50m";
    if (land[scale].length) return;
    land[scale] = await load(scale);
    show();
  };
  map.on("zoomend", provide);
  void provide();
  return theme.subscribe(show);
}

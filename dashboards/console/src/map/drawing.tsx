// Tools that turn a point, circle or area drawn on the map into the words for it.
import * as L from "leaflet";
import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { colour } from "../theme";
import { areaText, circleText, positionText } from "./position";

type Tool = "Point" | "Circle" | "Area";

const METRES_PER_MILE = 1852;
const HELP: Record<Tool, string> = {
  Point: "Click the position.",
  Circle: "Click the centre, then the edge.",
  Area: "Click each corner, then Finish.",
};

function outline(tool: Tool, places: L.LatLng[]): L.Layer[] {
  const style = { color: colour("accent"), weight: 2, dashArray: "5 4", interactive: false };
  const [first, second] = places;
  const dots = places.map((place) => L.circleMarker(place, { ...style, radius: 3 }));
  if (!first || !second) return dots;
  const radius = first.distanceTo(second);
  return [
    ...dots,
    tool === "Area" ? L.polygon(places, style) : L.circle(first, { ...style, radius }),
  ];
}

interface DrawingProps {
  map: L.Map;
  /** The tool that is ready from the start. */
  initial?: Tool;
  onDrawn: (text: string) => void;
}

export function Drawing({ map, initial, onDrawn }: DrawingProps): VNode {
  const [tool, setTool] = useState(initial);
  const [places, setPlaces] = useState<L.LatLng[]>([]);
  const choose = (next?: Tool): void => {
    setTool(next);
    setPlaces([]);
  };
  const finish = (text: string): void => {
    onDrawn(text);
    choose(undefined);
  };

  useLayoutEffect(() => {
    if (!tool) return;
    const sketch = L.layerGroup(outline(tool, places)).addTo(map);
    const add = (place: L.LatLng): void => {
      const [centre] = places;
      if (tool === "Point") finish(`IN ${positionText(place)}`);
      else if (tool === "Circle" && centre)
        finish(circleText(centre, centre.distanceTo(place) / METRES_PER_MILE));
      else if (!places.at(-1)?.equals(place)) setPlaces([...places, place]);
    };
    const handlers: L.LeafletEventHandlerFnMap = {
      click: (event) => add(event.latlng),
      mousemove: (event) => {
        sketch.clearLayers();
        for (const part of outline(tool, [...places, event.latlng])) sketch.addLayer(part);
      },
      keydown: ({ originalEvent }) => {
        if (originalEvent.ctrlKey || originalEvent.metaKey) return;
        if (originalEvent.key === "Enter") add(map.getCenter());
        if (originalEvent.key === "Backspace") setPlaces(places.slice(0, -1));
        if (originalEvent.key === "Escape") choose(undefined);
      },
    };
    map.on(handlers).doubleClickZoom.disable();
    map.getContainer().classList.add("drawing");
    return () => {
      map.off(handlers).removeLayer(sketch).doubleClickZoom.enable();
      map.getContainer().classList.remove("drawing");
    };
  }, [tool, places, onDrawn]);

  return (
    <div class="drawing-tools" role="group" aria-label="Draw">
      {(["Point", "Circle", "Area"] as const).map((each) => (
        <button
          type="button"
          aria-pressed={tool === each}
          onClick={() => {
            choose(tool === each ? undefined : each);
            map.getContainer().focus({ preventScroll: true });
          }}
        >
          {each}
        </button>
      ))}
      {tool === "Area" && (
        <button
          type="button"
          class="primary"
          disabled={places.length < 3}
          onClick={() => finish(areaText(places))}
        >
          Finish
        </button>
      )}
      <small>{tool ? `${HELP[tool]} Or use the arrow keys and Enter.` : "Draw on the map"}</small>
    </div>
  );
}

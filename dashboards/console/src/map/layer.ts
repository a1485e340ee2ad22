// Draws shapes into map tiles. Ten thousand Leaflet layers would take seconds; this takes moments.
import * as L from "leaflet";
import type { Shape } from "./shapes";

export interface Pen {
  stroke: string;
  fill: string;
  fillOpacity: number;
  width: number;
}

const TILE = 512;
const POINT_RADIUS = 5;
const SLICE = 400; // shapes

/** Lets other tasks run. Unlike a timer, a message is not slowed in a hidden tab. */
function giveWay(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resume) => (port1.onmessage = resume)).finally(() => port1.close());
}

/** Adds a ring to the path, leaving out what is too fine to see or lies well off the tile. */
function trace(pad: CanvasRenderingContext2D, ring: Float64Array, at: View): void {
  let [lastX, lastY, lastSide] = [NaN, NaN, 0];
  let skipped: [number, number] | undefined;
  for (let i = 0; i < ring.length; i += 2) {
    const x = ((ring[i] ?? 0) - at.left) * at.scale;
    const y = ((ring[i + 1] ?? 0) - at.top) * at.scale;
    const side = (x < -9 ? 1 : x > TILE + 9 ? 2 : 0) + (y < -9 ? 4 : y > TILE + 9 ? 8 : 0);
    if (i + 2 < ring.length && side === lastSide) {
      if (side) skipped = [x, y];
      if (side || Math.abs(x - lastX) + Math.abs(y - lastY) < 0.8) continue;
    }
    if (skipped) pad.lineTo(...skipped);
    if (i) pad.lineTo(x, y);
    else pad.moveTo(x, y);
    [lastX, lastY, lastSide, skipped] = [x, y, side, undefined];
  }
}

interface View {
  left: number;
  top: number;
  scale: number;
}

export class ShapeLayer<T> extends L.GridLayer {
  private readonly tiles = new Map<HTMLCanvasElement, L.Coords>();
  private readonly wanted = new Set<HTMLCanvasElement>();
  private readonly draft = document.createElement("canvas");
  private painting = false;
  private shapesAt: (zoom: number) => Shape<T>[] = () => [];
  private penOf?: (about: T) => Pen;

  /** With `marksSmall`, a shape too small to see is drawn as a point. */
  constructor(
    zIndex: number,
    private readonly marksSmall: boolean,
  ) {
    super({ tileSize: TILE, zIndex, keepBuffer: 1 });
    this.on("tileunload", (event) => this.tiles.delete(event.tile as never));
  }

  /** Redraws in place, so that the map does not flicker. */
  show(shapesAt: (zoom: number) => Shape<T>[], penOf: (about: T) => Pen): void {
    [this.shapesAt, this.penOf] = [shapesAt, penOf];
    for (const tile of this.tiles.keys()) this.want(tile);
  }

  override createTile(place: L.Coords): HTMLElement {
    const tile = document.createElement("canvas");
    this.tiles.set(tile, place);
    this.want(tile);
    return tile;
  }

  private want(tile: HTMLCanvasElement): void {
    tile.ariaBusy = "true";
    this.wanted.add(tile);
    if (!this.painting) void this.paintWanted();
  }

  private async paintWanted(): Promise<void> {
    this.painting = true;
    for (const tile of this.wanted) {
      await giveWay();
      this.wanted.delete(tile);
      await this.paint(tile);
      tile.ariaBusy = String(this.wanted.has(tile));
    }
    this.painting = false;
  }

  /** Paints out of sight, a slice at a time, so that keys and alarms are never kept waiting. */
  private async paint(tile: HTMLCanvasElement): Promise<void> {
    const [place, penOf, draft] = [this.tiles.get(tile), this.penOf, this.draft];
    const pad = draft.getContext("2d", { willReadFrequently: true });
    if (!place || !penOf || !pad) return;
    draft.width = draft.height = Math.round(TILE * devicePixelRatio);
    pad.scale(draft.width / TILE, draft.height / TILE);
    pad.lineJoin = "bevel";
    const scale = 256 * 2 ** place.z;
    const [span, edge] = [TILE / scale, (POINT_RADIUS + 2) / scale];
    const shapes = this.shapesAt(place.z);
    let drawn = 0;
    for (const world of [-1, 0, 1]) {
      const at = { left: place.x * span + world, top: place.y * span, scale };
      for (const shape of shapes) {
        if (shape.right < at.left - edge || shape.left > at.left + span + edge) continue;
        if (shape.bottom < at.top - edge || shape.top > at.top + span + edge) continue;
        this.draw(pad, shape, penOf(shape.about), at);
        if (++drawn % SLICE) continue;
        pad.getImageData(0, 0, 1, 1); // or the browser would save up all the work for the end
        await giveWay();
        if (!this.tiles.has(tile)) return;
      }
    }
    tile.width = tile.height = draft.width;
    tile.getContext("2d")?.drawImage(draft, 0, 0);
  }

  private draw(pad: CanvasRenderingContext2D, shape: Shape<T>, pen: Pen, at: View): void {
    const size = Math.max(shape.right - shape.left, shape.bottom - shape.top) * at.scale;
    const dot = this.marksSmall && size < 2 * POINT_RADIUS;
    if (!dot && size < 0.7) return;
    pad.beginPath();
    if (dot) {
      const x = ((shape.left + shape.right) / 2 - at.left) * at.scale;
      const y = ((shape.top + shape.bottom) / 2 - at.top) * at.scale;
      pad.arc(x, y, POINT_RADIUS - 1, 0, 2 * Math.PI);
    } else {
      for (const ring of shape.rings) trace(pad, ring, at);
    }
    if (dot || shape.kind === "area") {
      pad.globalAlpha = dot ? 0.6 : pen.fillOpacity;
      pad.fillStyle = pen.fill;
      pad.fill("evenodd");
    }
    pad.globalAlpha = 1;
    pad.strokeStyle = pen.stroke;
    pad.lineWidth = pen.width;
    pad.stroke();
  }
}

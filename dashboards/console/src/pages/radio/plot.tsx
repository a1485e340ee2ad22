import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { useStore } from "../../store";
import { colour, theme } from "../../theme";

export const AXIS_WIDTH = 52;
export const RIGHT_MARGIN = 14;

interface PlotProps {
  label: string;
  height: number;
  /** The name of the first column, and how its values are written. */
  across: [string, (value: number) => string];
  /** The name and the theme's colour of each further column. */
  lines: [string, string][];
  data: (number | null)[][];
  range?: [number, number];
  dots?: boolean;
}

function optionsOf(
  { height, across: [name, write], lines, dots }: PlotProps,
  latest: { current: PlotProps },
): uPlot.Options {
  const rule = { stroke: colour("line"), width: 1 };
  const axis = { stroke: colour("faint"), grid: rule, ticks: rule };
  return {
    width: 100,
    height,
    padding: [8, RIGHT_MARGIN, 0, 0],
    cursor: { drag: { x: false, y: false } },
    scales: {
      x: { time: false },
      y: {
        range: (_, low, high) =>
          latest.current.range ?? uPlot.rangeNum(Math.min(0, low), high || 1, 0.1, true),
      },
    },
    axes: [
      { ...axis, size: 28, space: 80, values: (_, marks) => marks.map(write) },
      { ...axis, size: AXIS_WIDTH },
    ],
    series: [
      { label: name, value: (_, value) => (value === null ? "–" : write(value)) },
      ...lines.map(([label, ink]) => ({
        label,
        stroke: colour(ink),
        width: 1.4,
        points: { show: Boolean(dots), size: 4, fill: colour(ink) },
      })),
    ],
  };
}

export function Plot(props: PlotProps): VNode {
  const element = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const latest = useRef(props);
  latest.current = props;
  useLayoutEffect(() => {
    const holder = element.current;
    if (!holder) return;
    const made = new uPlot(optionsOf(props, latest), props.data as uPlot.AlignedData, holder);
    const resizing = new ResizeObserver(() =>
      made.setSize({ width: holder.clientWidth, height: props.height }),
    );
    resizing.observe(holder);
    plot.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [useStore(theme)]);
  useLayoutEffect(() => plot.current?.setData(props.data as uPlot.AlignedData), [props.data]);
  return <div ref={element} class="plot" role="img" aria-label={props.label} />;
}

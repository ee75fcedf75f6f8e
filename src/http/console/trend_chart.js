// Draws curves against simulated time.

import { formatDuration } from "./clock.js";
import { el, formatValue } from "./dom.js";

/**
 * @typedef {object} Curve
 * @property {string} label
 * @property {string} scale the key of its scale
 * @property {boolean} [stepped] for a value that jumps, as a boolean does
 */

/**
 * @typedef {object} Scale
 * @property {string} key
 * @property {string} label
 * @property {() => [number, number]} [range] without it, the axis fits the
 *   samples
 * @property {number[]} [ticks]
 */

/**
 * @typedef {object} Chart
 * @property {HTMLElement} element
 * @property {(samples: import("./trend_window.js").Samples) => void} show takes
 *   one of `points` for each curve
 */

const MIN_SPAN_S = 60;
const TIME_STEPS_S = [
  10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400, 172800,
  864000,
];

/** Curves differ by more than colour. A colour is a variable of console.css. */
const PENS = [
  { colour: "--ink", width: 2 },
  { colour: "--faint", width: 1.5, dash: [7, 5] },
  { colour: "--focus", width: 1.5 },
  { colour: "--fault", width: 1.5, dash: [2, 3] },
];

/** A chart can tell this many curves apart. */
export const MAX_CURVES = PENS.length;

/** These are uPlot's numbers for the sides of a chart. */
const RIGHT = 1;
const LEFT = 3;

/**
 * A canvas knows no CSS variables, so each drawing looks them up.
 * @type {(variable: string) => () => string}
 */
const themeColour = (variable) => () =>
  getComputedStyle(document.documentElement).getPropertyValue(variable);

const AXIS_STYLE = {
  stroke: themeColour("--faint"),
  grid: { stroke: themeColour("--line"), width: 0.5 },
  ticks: { show: false },
};

/** @type {uPlot.Axis} */
const TIME_AXIS = {
  ...AXIS_STYLE,
  space: 70,
  size: 28,
  incrs: TIME_STEPS_S,
  values: (_, times) => times.map(formatDuration),
};

/** @type {(scale: Scale, side: number) => uPlot.Axis} */
function valueAxis({ key, label, ticks }, side) {
  return {
    ...AXIS_STYLE,
    scale: key,
    side,
    label,
    labelSize: 18,
    // It widens for long numbers, such as those of a total.
    size: (_, texts) =>
      Math.max(44, ...(texts ?? []).map((text) => 16 + 7 * text.length)),
    ...(ticks ? { splits: () => ticks } : {}),
    // Two grids would not line up.
    grid: side === LEFT ? AXIS_STYLE.grid : { show: false },
  };
}

/**
 * While the pointer is off the chart, the legend shows the last values.
 * @type {(format: (value: number) => string) => uPlot.Series.Value}
 */
const legendValue = (format) => (plot, value, column, pointedRow) => {
  const shown = pointedRow === null ? plot.data[column]?.at(-1) : value;
  return typeof shown === "number" ? format(shown) : "–";
};

/** @type {(curve: Curve, index: number) => uPlot.Series} */
function curveSeries({ label, scale, stepped }, index) {
  const { colour = "--ink", ...line } = PENS[index % PENS.length] ?? {};
  return {
    ...line,
    stroke: themeColour(colour),
    label,
    scale,
    // Another point may have been sampled more often than this one.
    spanGaps: true,
    points: { show: false },
    value: legendValue(formatValue),
    ...(stepped ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : {}),
  };
}

/**
 * The first two scales have an axis, on the left and on the right.
 * @param {{curves: Curve[], scales: Scale[], height: number}} layout
 * @param {AbortSignal} pageClosed
 * @returns {Chart}
 */
export function trendChart({ curves, scales, height }, pageClosed) {
  /** @type {[number, number]} */
  let timeRange = [0, MIN_SPAN_S];
  /** @type {uPlot.Scales} */
  const plotScales = { x: { time: false, range: () => timeRange } };
  for (const { key, range } of scales) plotScales[key] = range ? { range } : {};
  const [left, right] = scales;
  const axes = [TIME_AXIS];
  if (left) axes.push(valueAxis(left, LEFT));
  if (right) axes.push(valueAxis(right, RIGHT));

  const element = el("div", {
    className: "trend-chart",
    role: "img",
    ariaLabel: `Trend of ${curves.map((curve) => curve.label).join(", ")}`,
  });
  /** @type {uPlot.Options} */
  const options = {
    width: 300,
    height,
    legend: {
      markers: { dash: (_, index) => (index % 2 === 1 ? "solid" : "dashed") },
    },
    // The charts of a page share one pointer in time.
    cursor: { drag: { x: false }, y: false, sync: { key: "trends" } },
    scales: plotScales,
    axes,
    series: [
      { label: "Time", value: legendValue(formatDuration) },
      ...curves.map(curveSeries),
    ],
  };
  const plot = new uPlot(options, [[], ...curves.map(() => [])], element);
  const resizeObserver = new ResizeObserver(() =>
    plot.setSize({ width: element.clientWidth, height }),
  );
  resizeObserver.observe(element);
  pageClosed.addEventListener("abort", () => {
    resizeObserver.disconnect();
    plot.destroy();
  });
  return {
    element,
    show({ times_s, points, from, to }) {
      timeRange = [from, Math.max(to, from + MIN_SPAN_S)];
      plot.setData([times_s, ...points.map((point) => point.values)]);
    },
  };
}

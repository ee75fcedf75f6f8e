// The Trends page, for any points. Their names are in the page's address, so a
// set of them can be bookmarked.

import { button, card, el, setText } from "./dom.js";
import { pointPicker } from "./point_picker.js";
import { MAX_CURVES, trendChart } from "./trend_chart.js";
import { recordingNote, trendWindow } from "./trend_window.js";

/**
 * @typedef {import("./trend_window.js").Series} Series
 * @typedef {import("./trend_window.js").Samples} Samples
 * @typedef {import("./trend_chart.js").Scale} Scale
 */

/** The API gives no more in one answer. */
const MAX_POINTS = 16;
const NUMBER_HEIGHT = 220;
const BOOLEAN_HEIGHT = 100;

/** @type {Scale} */
const BOOLEAN_SCALE = {
  key: "y",
  label: "",
  range: () => [-0.2, 1.2],
  ticks: [0, 1],
};

/** @type {(names: string[]) => string} */
export const trendsAddress = (names) =>
  ["#/trends", ...names.map(encodeURIComponent)].join("/");

/** @param {string[]} names */
function openWith(names) {
  location.hash = trendsAddress(names);
}

/**
 * Points share a chart only if they have the same units, so that every curve
 * can be read off its axis.
 * @param {Series[]} points
 * @returns {number[][]} the positions of the points of each chart
 */
function groupByUnits(points) {
  /** @type {{units: string | null, positions: number[]}[]} */
  const groups = [];
  for (const [position, { units }] of points.entries()) {
    const group = groups.find(
      (each) => each.units === units && each.positions.length < MAX_CURVES,
    );
    if (group && units !== null) group.positions.push(position);
    else groups.push({ units, positions: [position] });
  }
  return groups.map((group) => group.positions);
}

/**
 * Makes the charts for `points`, and returns the function that fills them.
 * @param {HTMLElement} parent
 * @param {Series[]} points
 * @param {AbortSignal} pageClosed
 * @returns {(samples: Samples) => void}
 */
function makeCharts(parent, points, pageClosed) {
  const charts = groupByUnits(points).map((positions) => {
    const pick = (/** @type {Series[]} */ all) =>
      all.filter((_, position) => positions.includes(position));
    const members = pick(points);
    const stepped = members.every((point) => point.type === "bool");
    const numberScale = { key: "y", label: members[0]?.units ?? "" };
    const layout = {
      curves: members.map(({ name }) => ({ label: name, scale: "y", stepped })),
      scales: [stepped ? BOOLEAN_SCALE : numberScale],
      height: stepped ? BOOLEAN_HEIGHT : NUMBER_HEIGHT,
    };
    return { pick, chart: trendChart(layout, pageClosed) };
  });
  parent.replaceChildren(...charts.map(({ chart }) => chart.element));
  return (samples) => {
    for (const { pick, chart } of charts) {
      chart.show({ ...samples, points: pick(samples.points) });
    }
  };
}

/**
 * It is made from the name alone, so that a point which a reload has taken out
 * of the plant can still be removed.
 * @param {string} name
 * @param {string[]} names all that are shown
 * @returns {import("./dom.js").View<Series>}
 */
function pointLine(name, names) {
  const remove = button("Remove", () =>
    openWith(names.filter((other) => other !== name)),
  );
  remove.ariaLabel = `Remove ${name}`;
  const note = el("span", { className: "faint" });
  const text = el("span", {}, el("strong", {}, name), " ", note);
  return {
    element: el("li", {}, text, remove),
    update(series) {
      const parts = [series.description, recordingNote(series)];
      setText(note, parts.filter((part) => part !== "").join(", "));
    },
  };
}

/**
 * @param {string[]} path the names of the points
 * @param {AbortSignal} pageClosed
 * @returns {Promise<import("./dom.js").Page>}
 */
export async function trends(path, pageClosed) {
  const names = [...new Set(path)].filter((name) => name !== "");
  const lines = names.map((name) => pointLine(name, names));
  const picker =
    names.length < MAX_POINTS
      ? await pointPicker(names, (name) => openWith([...names, name]))
      : el("p", { className: "faint" }, `A page shows ${MAX_POINTS} points.`);
  const pointsCard = card(
    "Points",
    el(
      "ul",
      { className: "trend-points" },
      ...lines.map((line) => line.element),
    ),
    picker,
  );
  const timeWindow = trendWindow(names);
  const charts = el("div");
  const hint =
    "Choose a point. The main values of loops and the points of generic " +
    "devices are recorded from the start, and any other from when it is " +
    "first chosen.";
  const chartsCard =
    names.length === 0
      ? el("section", { className: "faint" }, hint)
      : el("section", {}, timeWindow.controls, charts);

  /** @type {((samples: Samples) => void) | undefined} */
  let showSamples;
  return {
    nodes: [
      el("h1", {}, "Trends"),
      el("div", { className: "history trend-page" }, pointsCard, chartsCard),
    ],
    async refresh(time) {
      if (names.length === 0) return;
      const samples = await timeWindow.load(time);
      if (!samples || pageClosed.aborted) return;
      showSamples ??= makeCharts(charts, samples.points, pageClosed);
      showSamples(samples);
      for (const [position, series] of samples.points.entries()) {
        lines[position]?.update(series);
      }
    },
  };
}

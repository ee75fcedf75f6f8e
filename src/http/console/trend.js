// The trend on a loop's page, from the history that the server keeps.

import { card, el, setText } from "./dom.js";
import { trendChart } from "./trend_chart.js";
import { recordingNote, trendWindow } from "./trend_window.js";
import { trendsAddress } from "./trends.js";

/** @typedef {import("./panel.js").Panel} Panel */

/**
 * @typedef {object} Pen
 * @property {string} code
 * @property {string} name
 * @property {string} range the prefix of its range's codes, such as P for PMNF
 *   and PMXF. If the loop has no such points, the axis fits the samples.
 */

/**
 * @typedef {object} Trend
 * @property {import("./dom.js").Child} element
 * @property {(time: number) => Promise<void>} refresh takes simulated seconds
 */

const HEIGHT = 270;

/**
 * Makes a scale for each range, named after its first pen.
 * @type {(panel: Panel, pens: Pen[]) => import("./trend_chart.js").Scale[]}
 */
function scales(panel, pens) {
  const ranges = [...new Set(pens.map((pen) => pen.range))];
  return ranges.map((key) => {
    const label = pens.find((pen) => pen.range === key)?.name ?? key;
    if (!panel.has(`${key}MXF`)) return { key, label };
    return {
      key,
      label,
      range: () => [panel.number(`${key}MNF`), panel.number(`${key}MXF`)],
    };
  });
}

/**
 * Gives one note for all pens, unless their recordings differ.
 * @type {(pens: Pen[], points: import("./trend_window.js").Series[]) => string}
 */
function describeRecordings(pens, points) {
  const notes = points.map(recordingNote);
  if (new Set(notes).size === 1) return `This trend is ${notes[0]}.`;
  return pens.map((pen, index) => `${pen.name} is ${notes[index]}.`).join(" ");
}

/**
 * @param {Panel} panel
 * @param {Pen[]} pens
 * @param {import("./api.js").Point[]} points all those of the loop
 * @param {AbortSignal} pageClosed
 * @returns {Trend}
 */
export function trend(panel, pens, points, pageClosed) {
  if (pens.length === 0) return { element: "", async refresh() {} };
  const names = pens.map(
    (pen) => points.find((point) => point.code === pen.code)?.name ?? pen.code,
  );
  const addPoints = el("a", { href: trendsAddress(names) }, "Add points");
  const timeWindow = trendWindow(names, addPoints);
  const curves = pens.map((pen) => ({ label: pen.name, scale: pen.range }));
  const chart = trendChart(
    { curves, scales: scales(panel, pens), height: HEIGHT },
    pageClosed,
  );
  const note = el("p", { className: "faint trend-note" });
  return {
    element: card("Trend", timeWindow.controls, chart.element, note),
    async refresh(time) {
      const samples = await timeWindow.load(time);
      if (!samples || pageClosed.aborted) return;
      chart.show(samples);
      setText(note, describeRecordings(pens, samples.points));
    },
  };
}

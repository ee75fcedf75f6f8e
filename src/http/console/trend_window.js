// The stretch of time that a trend shows, with the controls that move it, and
// the server's samples of it.

import { download, get, refreshNow } from "./api.js";
import { formatDuration } from "./clock.js";
import { button, el, label, row } from "./dom.js";

/**
 * @typedef {object} Series
 * @property {string} name with its unit in front
 * @property {string} description
 * @property {string} type
 * @property {string | null} units
 * @property {boolean} on_request
 * @property {number} since_s
 * @property {(number | null)[]} values
 */

/**
 * The server's answer, with the times at the two ends of the axis.
 * @typedef {object} Samples
 * @property {number[]} times_s
 * @property {Series[]} points
 * @property {number} from
 * @property {number} to
 */

/**
 * @typedef {object} TrendWindow
 * @property {HTMLElement} controls
 * @property {(time: number) => Promise<Samples | undefined>} load gives nothing
 *   while the last samples will do
 */

const SPANS_S = {
  "2 min": 120,
  "10 min": 600,
  "1 hour": 3600,
  "8 hours": 28_800,
  "1 day": 86_400,
  "1 week": 604_800,
};

/** An answer can have thousands of samples, and there is one more a second. */
const MIN_LOAD_PERIOD_MS = 900;

/** The span that was last chosen, which every trend opens with. */
let spanS = SPANS_S["1 hour"];

/**
 * Says how far back a point's trend can go, and why.
 * @param {Series} series
 * @returns {string}
 */
export function recordingNote({ on_request, since_s }) {
  const since = formatDuration(since_s);
  if (on_request) return `recorded since it was first asked for, at ${since}`;
  return since_s === 0 ? "recorded from the start" : `recorded since ${since}`;
}

/**
 * The API takes the names as a line of CSV, since a tag may have a comma.
 * @type {(names: string[]) => string}
 */
const nameList = (names) =>
  names.map((name) => `"${name.replaceAll('"', '""')}"`).join(",");

/**
 * @param {string[]} names of the points
 * @param {import("./dom.js").Child[]} moreControls
 * @returns {TrendWindow}
 */
export function trendWindow(names, ...moreControls) {
  let now = 0;
  /**
   * The time at the right edge, or null while that follows the clock.
   * @type {number | null}
   */
  let fixedEnd = null;
  let nextLoadMs = 0;

  const end = () => fixedEnd ?? now;
  const start = () => Math.max(0, end() - spanS);
  const query = () => ({
    points: nameList(names),
    from_s: start(),
    ...(fixedEnd === null ? {} : { to_s: fixedEnd }),
  });
  const moveEnd = (/** @type {number} */ time) => {
    // The window stays whole at time zero, and follows the clock once there.
    const newEnd = Math.max(time, spanS);
    fixedEnd = newEnd < now ? newEnd : null;
    nextLoadMs = 0;
    refreshNow();
  };

  const span = el(
    "select",
    {},
    ...Object.entries(SPANS_S).map(
      ([name, seconds]) =>
        new Option(name, String(seconds), false, seconds === spanS),
    ),
  );
  span.onchange = () => {
    spanS = Number(span.value);
    moveEnd(end());
  };
  const earlier = button("Earlier", () => moveEnd(end() - spanS / 2));
  const later = button("Later", () => moveEnd(end() + spanS / 2));
  const present = button("Now", () => moveEnd(now));
  const failure = el("span", { className: "refused", role: "status" });
  const csv = button("Download CSV", async () => {
    try {
      await download("trends.csv", query(), "trend.csv");
      failure.textContent = "";
    } catch (error) {
      failure.textContent = `No file: ${/** @type {Error} */ (error).message}`;
    }
  });

  return {
    controls: row(
      label("Span", span),
      earlier,
      later,
      present,
      csv,
      ...moreControls,
      failure,
    ),
    async load(time) {
      // A jump of the clock is shown at once.
      const hasJumped = Math.abs(time - now) >= 1;
      now = time;
      // A fresh start of the server takes the clock back.
      if (fixedEnd !== null && fixedEnd > now) fixedEnd = null;
      earlier.disabled = start() === 0;
      later.disabled = fixedEnd === null;
      present.disabled = fixedEnd === null;
      if (!hasJumped && performance.now() < nextLoadMs) return undefined;
      nextLoadMs = performance.now() + MIN_LOAD_PERIOD_MS;
      const [from, to] = [start(), end()];
      /** @type {{times_s: number[], points: Series[]}} */
      const trend = await get("trends", query());
      // A running clock has moved on since it was read.
      return { ...trend, from, to: Math.max(to, trend.times_s.at(-1) ?? to) };
    },
  };
}

// The page of what masters ask, and of their mistakes.

import { change, get, getDevices, refreshNow } from "./api.js";
import {
  badge,
  button,
  card,
  cell,
  el,
  formatValue,
  keyedList,
  label,
  row,
  setText,
  table,
} from "./dom.js";
import { explainCard, kindInWords } from "./explain.js";
import { unitChooser } from "./registers.js";

/**
 * @typedef {object} Finding
 * @property {string} kind
 * @property {string} master
 * @property {number} unit
 * @property {string | null} point
 * @property {number} count
 * @property {string} message
 */

/**
 * @typedef {object} Poll
 * @property {string} master
 * @property {number} unit
 * @property {number} function
 * @property {string | null} address
 * @property {number} count
 * @property {string[]} points
 * @property {number} requests
 * @property {number} errors
 * @property {number | null} period_s
 * @property {number | null} line_load
 */

/**
 * @typedef {{master: string, requests: number, errors: number, line_load: number}} Master
 * @typedef {{unit: number, loop: string, alarms: string[], points: string[]}} Unread
 */

/**
 * @typedef {object} Report
 * @property {Finding[]} findings
 * @property {Poll[]} polls
 * @property {number} total_polls
 * @property {Master[]} masters
 * @property {Unread[]} unread
 * @property {boolean} full
 */

/**
 * @template T
 * @typedef {import("./dom.js").View<T>} View
 */

const BAUD_RATES = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const DEFAULT_BAUD = 19200;

/** A longer list of a poll's points is folded. */
const MAX_UNFOLDED_POINTS = 4;

/** The report of a large plant is costly, so it is not asked for at every refresh. */
const REFRESH_MS = 2000;

/** @type {(share: number | null) => string} */
const percent = (share) =>
  share === null ? "–" : `${(100 * share).toFixed(1)}%`;

/** @type {(finding: Finding) => View<Finding>} */
function findingItem({ kind, master, unit, message }) {
  const count = el("span", { className: "faint" });
  return {
    element: el(
      "li",
      {},
      row(badge("warning", kindInWords(kind)), count),
      el("p", {}, message),
    ),
    update(finding) {
      const requests = finding.count === 1 ? "request" : "requests";
      setText(
        count,
        `${finding.count} ${requests} from ${master} to unit ${unit}`,
      );
    },
  };
}

/** @type {(points: string[]) => import("./dom.js").Child} */
function pointList(points) {
  const names = points.join(", ");
  if (points.length <= MAX_UNFOLDED_POINTS) return names;
  const summary = `${points.length} points, from ${points[0]}`;
  return el("details", {}, el("summary", {}, summary), names);
}

/**
 * Makes a row of cells that never change, and then of numbers that do.
 * @template T
 * @param {HTMLElement[]} fixedCells
 * @param {((item: T) => string | number)[]} figures
 * @returns {View<T>}
 */
function figureRow(fixedCells, figures) {
  const cells = figures.map((figureOf) => ({
    figureOf,
    element: cell("", "number"),
  }));
  return {
    element: el("tr", {}, ...fixedCells, ...cells.map((one) => one.element)),
    update(item) {
      for (const { figureOf, element } of cells) {
        setText(element, String(figureOf(item)));
      }
    },
  };
}

/** @type {(poll: Poll) => View<Poll>} */
const pollRow = (poll) =>
  figureRow(
    [
      cell(poll.master),
      cell(String(poll.unit), "number"),
      cell(String(poll.function).padStart(2, "0"), "number"),
      cell(poll.address ?? "–", "number"),
      cell(String(poll.count), "number"),
      cell(pointList(poll.points), "names"),
    ],
    [
      ({ requests }) => requests,
      ({ errors }) => errors,
      ({ period_s }) => (period_s === null ? "–" : formatValue(period_s)),
      ({ line_load }) => percent(line_load),
    ],
  );

/** @type {(master: Master) => View<Master>} */
const masterRow = ({ master }) =>
  figureRow(
    [cell(master)],
    [
      ({ requests }) => requests,
      ({ errors }) => errors,
      ({ line_load }) =>
        percent(line_load) + (line_load >= 1 ? ", too much" : ""),
    ],
  );

/** @type {(unread: Unread) => View<Unread>} */
const unreadRow = ({ unit, loop, alarms, points }) =>
  figureRow(
    [
      cell(String(unit), "number"),
      cell(loop),
      cell(alarms.join(", "), "names"),
      cell(points.join(", "), "names"),
    ],
    [],
  );

/**
 * Makes a table that is replaced by a sentence while it has no rows.
 * @template T
 * @param {string[]} headings
 * @param {(item: T) => unknown} keyOf
 * @param {(item: T) => View<T>} makeRow
 * @param {string} whenEmpty
 * @returns {View<T[]>}
 */
function listing(headings, keyOf, makeRow, whenEmpty) {
  const body = el("tbody");
  const showRows = keyedList(
    body,
    (item) => JSON.stringify(keyOf(item)),
    makeRow,
  );
  const rows = table(headings, body, "audit");
  const sentence = el("p", { className: "faint" }, whenEmpty);
  return {
    element: el("div", {}, sentence, rows),
    update(items) {
      rows.hidden = items.length === 0;
      sentence.hidden = items.length > 0;
      showRows(items);
    },
  };
}

/** @returns {View<Report>} */
function findingsCard() {
  const status = el("p", { className: "faint" });
  const list = el("ul", { className: "findings" });
  const showFindings = keyedList(
    list,
    ({ master, unit, message }) => `${master} ${unit} ${message}`,
    findingItem,
  );
  return {
    element: card("Findings", status, list),
    update({ findings, total_polls, full }) {
      let text = "";
      if (full) {
        text =
          "The audit is full, and may miss mistakes until it starts afresh.";
      } else if (total_polls === 0 && findings.length === 0) {
        text = "No master has asked anything yet.";
      } else if (findings.length === 0) {
        text = "No mistake has been found.";
      }
      setText(status, text);
      status.hidden = text === "";
      showFindings(findings);
    },
  };
}

/** @returns {Promise<import("./dom.js").Page>} */
export async function audit() {
  const devices = await getDevices();
  let askedAt = -Infinity;
  const askAgain = () => {
    askedAt = -Infinity;
    refreshNow();
  };
  const unit = unitChooser(devices);
  unit.prepend(new Option("All", "", true, true));
  unit.onchange = askAgain;
  const rates = BAUD_RATES.map(
    (rate) => new Option(String(rate), "", false, rate === DEFAULT_BAUD),
  );
  const baud = el("select", { onchange: askAgain }, ...rates);
  const startAfresh = button("Start afresh", async () => {
    await change("DELETE", "audit");
    askAgain();
  });

  const findings = findingsCard();
  const unread = listing(
    [">Unit", "Loop", "Alarms", "Values and modes"],
    (item) => item,
    unreadRow,
    "No polled loop has an alarm or an everyday point that is left unread.",
  );
  const masters = listing(
    ["Master", ">Requests", ">Errors", ">Line load"],
    ({ master }) => master,
    masterRow,
    "The load is worked out from the polls.",
  );
  const polls = listing(
    [
      ...["Master", ">Unit", ">Function", ">Address", ">Count", "Points"],
      ...[">Requests", ">Errors", ">Period, s", ">Line load"],
    ],
    (poll) => [poll.master, poll.unit, poll.function, poll.address, poll.count],
    pollRow,
    "Each distinct request will be listed here.",
  );
  const morePolls = el("p", { className: "faint" });

  return {
    nodes: [
      el("h1", {}, "Audit"),
      row(label("Show unit", unit), startAfresh),
      findings.element,
      explainCard(devices),
      card("What no master reads", unread.element),
      card("On a serial line", row(label("Baud", baud)), masters.element),
      card("Polls", polls.element, morePolls),
    ],
    async refresh() {
      if (performance.now() - askedAt < REFRESH_MS) return;
      askedAt = performance.now();
      /** @type {Record<string, string | number>} */
      const query = { baud: BAUD_RATES[baud.selectedIndex] ?? DEFAULT_BAUD };
      if (unit.value !== "") query.unit = unit.value;
      /** @type {Report} */
      const report = await get("audit", query);
      findings.update(report);
      unread.update(report.unread);
      masters.update(report.masters);
      polls.update(report.polls);
      const unlisted = report.total_polls - report.polls.length;
      morePolls.hidden = unlisted === 0;
      setText(morePolls, `${unlisted} more are not shown; choose a unit.`);
    },
  };
}

// The journal: what alarms have done and who has written what, newest first.

import {
  formatInstant,
  limitText,
  pointLink,
  priorityMark,
  typeText,
  valueText,
} from "./alarm_cells.js";
import { get } from "./api.js";
import { cell, el, keyedList, label, row, setText, table } from "./dom.js";
import { listFilter } from "./list_filter.js";

/**
 * @typedef {object} Entry
 * @property {number} id
 * @property {number} time_s
 * @property {string} kind
 * @property {number} unit
 * @property {import("./alarm_cells.js").Alarm | null} alarm
 * @property {string | null} peer who wrote
 * @property {string | null} written
 */

/** @typedef {{total: number, entries: Entry[]}} JournalPage */

const HEADINGS = ["Time", "Event", "Priority", "Unit", "Point", "Detail"];

/** @type {Record<string, string>} */
const KIND_NAMES = {
  on: "On",
  off: "Off",
  acknowledged: "Acknowledged",
  write: "Write",
};

/** Each choice, with the kinds of entries that it shows. */
const CHOICES = {
  "Alarms and writes": "",
  Alarms: "on,off,acknowledged",
  "Alarms coming on": "on",
  Writes: "write",
};

/** @type {(alarm: import("./alarm_cells.js").Alarm) => string} */
function alarmDetail(alarm) {
  const limit = alarm.limit === null ? "" : `limit ${limitText(alarm)}`;
  const parts = [typeText(alarm), valueText(alarm), limit];
  return parts.filter((part) => part !== "").join(", ");
}

/**
 * @param {Entry} entry
 * @returns {import("./dom.js").View<Entry>}
 */
function entryRow({ time_s, kind, unit, alarm, peer, written }) {
  const element = el(
    "tr",
    {},
    cell(formatInstant(time_s), "at-time"),
    cell(KIND_NAMES[kind] ?? kind, "at-kind"),
    cell(alarm ? priorityMark(alarm.priority) : "", "at-priority"),
    cell(String(unit), "at-unit"),
    cell(alarm ? pointLink(alarm) : (written ?? ""), "at-point"),
    cell(alarm ? alarmDetail(alarm) : `By ${peer}`, "at-detail"),
  );
  // An entry never changes.
  return { element, update() {} };
}

/** @returns {Promise<import("./dom.js").Page>} */
export async function journal() {
  const filter = await listFilter();
  const kinds = el(
    "select",
    { onchange: filter.restart },
    ...Object.entries(CHOICES).map(([name, value]) => new Option(name, value)),
  );
  const freeze = el("input", { type: "checkbox" });
  const count = el("small");
  const body = el("tbody");
  const showRows = keyedList(
    body,
    // A restart numbers the entries from 1 again.
    (/** @type {Entry} */ entry) => JSON.stringify(entry),
    entryRow,
  );
  let shownQuery = "";
  return {
    nodes: [
      el("h1", {}, "Journal ", count),
      el(
        "section",
        { className: "history" },
        row(label("Show", kinds), ...filter.controls, label("Freeze", freeze)),
        table(HEADINGS, body, "alarm-journal"),
        filter.pager,
      ),
    ],
    async refresh() {
      const query = { ...filter.query(), kinds: kinds.value };
      // A frozen list still follows its own controls.
      if (freeze.checked && JSON.stringify(query) === shownQuery) return;
      /** @type {JournalPage} */
      const { total, entries } = await get("journal", query);
      shownQuery = JSON.stringify(query);
      showRows(entries);
      setText(count, total === 1 ? "1 entry" : `${total} entries`);
      filter.showTotal(total);
    },
  };
}

// The alarm summary: every alarm that is active or waits to be acknowledged.

import {
  formatInstant,
  limitText,
  pointLink,
  priorityMark,
  typeText,
  valueText,
} from "./alarm_cells.js";
import { get, write } from "./api.js";
import { button, cell, el, keyedList, row, setText, table } from "./dom.js";
import { listFilter } from "./list_filter.js";

/** @typedef {import("./alarm_cells.js").Alarm} Alarm */
/** @typedef {{total: number, unacknowledged: number, alarms: Alarm[]}} Summary */

const HEADINGS = [
  "Priority",
  "Time",
  "Unit",
  "Point",
  "Type",
  ">Limit",
  ">Value",
  "State",
  "Action",
];

/** @type {(alarm: Alarm) => string} */
function stateText({ active, unacknowledged, priority }) {
  // Nobody has acknowledged an event of priority 5, since it needs none.
  if (priority === 5 && !unacknowledged) return "Active";
  const condition = active ? "Active" : "Cleared";
  return `${condition}, ${unacknowledged ? "unacknowledged" : "acknowledged"}`;
}

/**
 * Writes the points that an HMI would. It stops at a refusal, so that the
 * reason stays on the screen.
 * @param {Alarm[]} alarms
 */
async function acknowledge(alarms) {
  const waiting = alarms.filter((alarm) => alarm.unacknowledged);
  for (const name of new Set(waiting.map((alarm) => alarm.acknowledge))) {
    if (name !== null && !(await write(name, 0))) return;
  }
}

/**
 * @param {Alarm} first
 * @returns {import("./dom.js").View<Alarm>}
 */
function alarmRow(first) {
  let shown = first;
  const link = pointLink(first);
  const time = cell("", "at-time");
  const type = cell("", "at-type");
  const limit = cell("", "number at-limit");
  const value = cell("", "number at-value");
  const state = cell("", "at-state");
  const action = button("Acknowledge", () => acknowledge([shown]));
  action.ariaLabel = `Acknowledge ${link.textContent}`;
  action.title = `Writes 0 to ${first.acknowledge}`;
  const element = el(
    "tr",
    {},
    cell(priorityMark(first.priority), "at-priority"),
    time,
    cell(String(first.unit), "at-unit"),
    cell(link, "at-point"),
    type,
    limit,
    value,
    state,
    cell(action, "at-action"),
  );
  return {
    element,
    update(alarm) {
      shown = alarm;
      const onset = alarm.onset_s;
      setText(time, onset === null ? "Before restart" : formatInstant(onset));
      setText(type, typeText(alarm));
      setText(limit, limitText(alarm));
      setText(value, valueText(alarm));
      setText(state, stateText(alarm));
      action.hidden = !alarm.unacknowledged || alarm.acknowledge === null;
      element.classList.toggle("unacknowledged", alarm.unacknowledged);
      element.classList.toggle("cleared", !alarm.active);
    },
  };
}

/** @type {(summary: Summary) => string} */
function countText({ total, unacknowledged }) {
  if (total === 0) return "No alarms";
  const count = total === 1 ? "1 alarm" : `${total} alarms`;
  return `${count}, ${unacknowledged} unacknowledged`;
}

/** @returns {Promise<import("./dom.js").Page>} */
export async function alarms() {
  /** @type {Alarm[]} */
  let shown = [];
  const filter = await listFilter();
  const count = el("small", { role: "status" });
  // Only what the operator has before them is acknowledged.
  const acknowledgeShown = button("Acknowledge page", () => acknowledge(shown));
  const body = el("tbody");
  const showRows = keyedList(
    body,
    (/** @type {Alarm} */ alarm) => `${alarm.name} ${alarm.priority}`,
    alarmRow,
  );
  return {
    nodes: [
      el("h1", {}, "Alarms ", count),
      el(
        "section",
        { className: "history" },
        row(...filter.controls, acknowledgeShown),
        table(HEADINGS, body, "alarm-summary"),
        filter.pager,
      ),
    ],
    async refresh() {
      /** @type {Summary} */
      const summary = await get("alarms", filter.query());
      shown = summary.alarms;
      showRows(shown);
      setText(count, countText(summary));
      acknowledgeShown.disabled = !shown.some((alarm) => alarm.unacknowledged);
      filter.showTotal(summary.total);
    },
  };
}

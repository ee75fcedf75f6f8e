// What the alarm summary and the journal both show of an alarm.

import { formatDuration } from "./clock.js";
import { el, formatValue } from "./dom.js";

/**
 * An alarm, a status event or a station error.
 * @typedef {object} Alarm
 * @property {string} name with its unit in front
 * @property {number} unit
 * @property {string} description
 * @property {string} type
 * @property {number} priority
 * @property {number | null} onset_s null if it came on before a restart
 * @property {number | null} limit
 * @property {number | null} value
 * @property {string | null} units
 * @property {boolean} active
 * @property {boolean} unacknowledged
 * @property {string | null} acknowledge the point to write 0 to
 */

/** @type {Record<string, string>} */
const TYPE_NAMES = {
  hi: "High",
  lo: "Low",
  hdev: "High deviation",
  ldev: "Low deviation",
  dev: "Deviation",
  or: "Out of range",
};

/** The colour of each priority, from 1. Its shape is in history.css. */
const PRIORITY_COLOURS = ["alarm", "alarm", "warning", "warning", "quiet"];

/**
 * Gives tenths of a second too, since a station scans ten times in one.
 * @param {number} seconds
 * @returns {string} such as 1:02:03.4
 */
export function formatInstant(seconds) {
  const tenths = Math.floor(Math.round(seconds * 1000) / 100);
  return `${formatDuration(Math.floor(tenths / 10))}.${tenths % 10}`;
}

/**
 * A priority has a number, a shape and a colour, so any one of them will do.
 * @type {(priority: number) => HTMLElement}
 */
export const priorityMark = (priority) =>
  el(
    "span",
    {
      className: `priority p${priority} ${PRIORITY_COLOURS[priority - 1]}`,
      role: "img",
      ariaLabel: `Priority ${priority}`,
    },
    String(priority),
  );

/**
 * A status event or an error has no type but what its description says.
 * @type {(alarm: Alarm) => string}
 */
export const typeText = (alarm) => TYPE_NAMES[alarm.type] ?? alarm.description;

/** @type {(alarm: Alarm) => string} */
export function limitText(alarm) {
  return alarm.limit === null ? "" : formatValue(alarm.limit);
}

/** @type {(alarm: Alarm) => string} */
export function valueText(alarm) {
  if (alarm.value === null) return "";
  if (alarm.type === "error") return `Code ${alarm.value}`;
  return `${formatValue(alarm.value)} ${alarm.units ?? ""}`.trim();
}

/**
 * Makes the alarm's name, as a link to its loop or to its station's registers.
 * @param {Alarm} alarm
 * @returns {HTMLElement}
 */
export function pointLink(alarm) {
  const name = alarm.name.slice(`${alarm.unit}/`.length);
  const tag = name.slice(0, name.lastIndexOf("."));
  const href =
    alarm.type === "error"
      ? `#/registers/${alarm.unit}`
      : `#/loop/${alarm.unit}/${encodeURIComponent(tag)}`;
  return el("a", { href, title: alarm.description }, name);
}

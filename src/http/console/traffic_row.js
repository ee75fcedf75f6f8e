// One request on the traffic page: what it asked for, what became of it, and
// on demand its bytes and command blocks.

import { formatDuration } from "./clock.js";
import { cell, el, hex } from "./dom.js";

/**
 * @typedef {import("./dom.js").Child} Child
 * @typedef {{command: number[], reply: number[], reason?: string}} Block
 * @typedef {{name: string, value: unknown}} PointValue
 */

/**
 * The coils or registers that a request reads or writes.
 * @typedef {object} Access
 * @property {string | null} address null for a write over HTTP
 * @property {number} count
 * @property {number[]} words
 * @property {PointValue[]} points
 */

/**
 * @typedef {object} Entry
 * @property {number} id
 * @property {number} time_s
 * @property {string} peer
 * @property {string} master the peer without its port
 * @property {number} unit
 * @property {number | null} function null for a write over HTTP
 * @property {Access | null} write
 * @property {Access | null} read
 * @property {"ok" | "refused" | "silent"} outcome
 * @property {number | null} exception
 * @property {number[]} request empty for a write over HTTP
 * @property {number[]} reply
 * @property {string} written
 * @property {Block[]} blocks
 * @property {string | null} reason why it was refused
 */

/** A row lists this many values, and the rest are with its hex. */
const MAX_VALUES_IN_ROW = 6;

/**
 * These two follow Application Protocol sections 6 and 7.
 * @type {Record<number, string>}
 */
const FUNCTIONS = {
  1: "Read coils",
  2: "Read discrete inputs",
  3: "Read holding registers",
  4: "Read input registers",
  5: "Write coil",
  6: "Write register",
  7: "Read exception status",
  8: "Diagnostics",
  11: "Get event counter",
  12: "Get event log",
  15: "Write coils",
  16: "Write registers",
  17: "Report server id",
  20: "Read file record",
  21: "Write file record",
  22: "Mask write register",
  23: "Write and read registers",
  24: "Read FIFO queue",
  43: "Read identification",
};
/** @type {Record<number, string>} */
const EXCEPTIONS = {
  1: "Illegal function",
  2: "Illegal data address",
  3: "Illegal data value",
  4: "Server device failure",
  5: "Acknowledge",
  6: "Server device busy",
  8: "Memory parity error",
  10: "Gateway path unavailable",
  11: "Gateway target failed to respond",
};

/** @type {(code: number | null) => string} */
function functionText(code) {
  if (code === null) return "API write";
  return `${String(code).padStart(2, "0")} ${FUNCTIONS[code] ?? ""}`.trim();
}

/** @type {(access: Access) => string} */
function addressText({ address, count }) {
  return count > 1 ? `${address} ×${count}` : (address ?? "");
}

/** @type {(point: PointValue) => string} */
function pointText({ name, value }) {
  if (value === null) return name;
  const shown = typeof value === "boolean" ? Number(value) : value;
  return `${name} = ${JSON.stringify(shown)}`;
}

/**
 * Gives the points with their values, or the bare data where no map names it.
 * @type {(access: Access) => string[]}
 */
function valueTexts({ address, words, points }) {
  if (points.length > 0) return points.map(pointText);
  const holdsBits = /^[01]/.test(address ?? "");
  return words.map((word) => (holdsBits ? String(word) : `${hex([word], 4)}H`));
}

/** @type {(texts: string[]) => string} */
function shortList(texts) {
  const shown = texts.slice(0, MAX_VALUES_IN_ROW).join(", ");
  const unshown = texts.length - MAX_VALUES_IN_ROW;
  return unshown > 0 ? `${shown} and ${unshown} more` : shown;
}

/** @type {(entry: Entry) => Access[]} */
const accessesOf = ({ write, read }) =>
  [write, read].filter((access) => access !== null);

/** @type {(entry: Entry) => Child[]} */
function valueLines(entry) {
  return accessesOf(entry).map((access) => {
    // A broadcast has no one unit's map, but the server says what it wrote.
    const isUnnamed = access === entry.write && access.points.length === 0;
    const written = isUnnamed ? entry.written : "";
    return el("div", {}, written || shortList(valueTexts(access)));
  });
}

/** @type {(entry: Entry) => HTMLElement} */
function outcomeCell({ outcome, exception, reason, blocks, written }) {
  if (outcome === "ok") return cell("OK", "faint");
  if (outcome === "silent") {
    return cell(written ? "Written, with no reply" : "No reply");
  }
  const title =
    exception === null
      ? "Block refused"
      : `${hex([exception], 2)} ${EXCEPTIONS[exception] ?? "Exception"}`;
  const why = reason ?? blocks.find((block) => block.reason)?.reason;
  return cell(`${title}: ${why}`, "refused");
}

/** @type {(entry: Entry) => HTMLElement} */
function detailList(entry) {
  const list = el("dl");
  /** @type {(term: string, text: string) => void} */
  const add = (term, text) =>
    list.append(el("dt", {}, term), el("dd", { className: "words" }, text));
  add("Peer", entry.peer);
  if (entry.request.length > 0) {
    add("Request", hex(entry.request, 2));
    add("Reply", hex(entry.reply, 2) || "none");
  }
  for (const block of entry.blocks) {
    add("Command block", hex(block.command, 4));
    add("Acknowledge", hex(block.reply, 4));
  }
  for (const texts of accessesOf(entry).map(valueTexts)) {
    if (texts.length > MAX_VALUES_IN_ROW) add("Values", texts.join(", "));
  }
  return list;
}

/**
 * @param {Entry} entry
 * @param {() => void} onOpen is called when its hex is opened
 * @returns {HTMLElement}
 */
export function entryRow(entry, onOpen) {
  const summary = el("summary", {}, "Hex");
  const details = el("details", {}, summary);
  // Few rows are ever opened, so the list is made only then.
  summary.onclick = () => {
    if (details.open) return;
    if (details.childElementCount === 1) details.append(detailList(entry));
    onOpen();
  };
  return el(
    "tr",
    {},
    cell(formatDuration(entry.time_s)),
    cell(entry.master, "faint"),
    cell(String(entry.unit)),
    cell(functionText(entry.function)),
    cell(accessesOf(entry).map(addressText).join(", ")),
    el("td", { className: "values" }, ...valueLines(entry), details),
    outcomeCell(entry),
  );
}

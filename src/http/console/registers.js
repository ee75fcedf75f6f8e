// The page of a unit's points, with their addresses and words.

import {
  get,
  getDevices,
  isForwarded,
  isOffLine,
  refreshNow,
  write,
} from "./api.js";
import {
  badge,
  button,
  cell,
  el,
  hex,
  keyedList,
  label,
  row,
  setBadges,
  setText,
  table,
} from "./dom.js";
import { valueCell } from "./panel.js";

/**
 * @typedef {import("./api.js").Device} Device
 * @typedef {import("./api.js").Point} Point
 * @typedef {import("./dom.js").View<Point>} PointView
 */

const PAGE_SIZE = 100;

/**
 * @param {Device[]} devices
 * @param {number} [chosen]
 * @returns {HTMLSelectElement}
 */
export function unitChooser(devices, chosen) {
  const options = devices.map(({ unit, tag, model }) => {
    const text = `${unit} ${tag} (${model})`;
    return new Option(text, String(unit), false, unit === chosen);
  });
  return el("select", {}, ...options);
}

/**
 * @param {Point} point
 * @returns {PointView}
 */
function bitToggle(point) {
  let on = false;
  const toggle = button("", () => write(point.name, !on));
  toggle.ariaLabel = point.name;
  return {
    element: toggle,
    update({ value }) {
      on = Boolean(value);
      toggle.ariaPressed = String(on);
      setText(toggle, on ? "1" : "0");
    },
  };
}

/** @type {(value: unknown) => string} */
const valueText = (value) =>
  String(typeof value === "boolean" ? Number(value) : (value ?? "–"));

/**
 * @param {Point} point
 * @returns {PointView}
 */
function pointRow(point) {
  const value =
    point.type === "bool" && point.access !== "r"
      ? bitToggle(point)
      : valueCell(point, point.name, valueText);
  const words = cell("", "words");
  const nameWithoutUnit = point.name.replace(/^\d+\//, "");
  return {
    element: el(
      "tr",
      {},
      cell(nameWithoutUnit),
      cell(point.description),
      cell(point.address ?? "", "number"),
      cell(String(point.wire_address ?? ""), "number"),
      cell(point.type, "faint"),
      words,
      cell(value.element, "number"),
    ),
    update(current) {
      setText(words, hex(current.words, 4));
      value.update(current);
    },
  };
}

/**
 * Makes the note that is shown with the points of a forwarded unit.
 * @returns {import("./dom.js").View<{forwarded: boolean, offLine: boolean}>}
 */
function forwardedNote() {
  const state = el("span");
  const text =
    "This unit is forwarded. Its points are those of its map, if it has one, " +
    "with the values that a master last read or wrote.";
  const element = el("p", { className: "faint", hidden: true }, state, text);
  return {
    element,
    update({ forwarded, offLine }) {
      element.hidden = !forwarded;
      setBadges(state, offLine ? [badge("alarm", "Off line")] : []);
    },
  };
}

/**
 * @param {string[]} path the unit, and words to search for
 * @returns {Promise<import("./dom.js").Page>}
 */
export async function registers([chosen, words = ""]) {
  const devices = await getDevices();
  const unit = unitChooser(devices, Number(chosen));
  const note = forwardedNote();
  const body = el("tbody");
  const count = el("span", { className: "faint" });
  const search = el("input", {
    type: "search",
    value: words,
    placeholder: "name, code, description or address",
    size: 32,
  });
  let offset = 0;
  const turnTo = (/** @type {number} */ first) => {
    offset = first;
    refreshNow();
  };
  unit.onchange = () => turnTo(0);
  search.oninput = () => turnTo(0);
  const back = button("Previous", () =>
    turnTo(Math.max(0, offset - PAGE_SIZE)),
  );
  const forward = button("Next", () => turnTo(offset + PAGE_SIZE));
  const show = keyedList(
    body,
    (/** @type {Point} */ point) =>
      `${point.name} ${point.address} ${point.type} ${point.access}`,
    pointRow,
  );
  const headings = [
    "Code",
    "Description",
    ">Manual number",
    ">Wire address",
    "Type",
    "Words",
    ">Value",
  ];
  return {
    nodes: [
      el("h1", {}, "Registers"),
      el(
        "section",
        {},
        row(label("Unit", unit), label("Search", search), back, forward, count),
        note.element,
        table(headings, body, "registers"),
      ),
    ],
    async refresh() {
      const id = Number(unit.value);
      const forwarded = devices.some(
        (device) => device.unit === id && isForwarded(device),
      );
      const offLine = forwarded && isOffLine(id, await get("lines"));
      /** @type {import("./api.js").PointPage} */
      const { total, points } = await get("points", {
        unit: id,
        search: search.value,
        offset,
        limit: PAGE_SIZE,
      });
      note.update({ forwarded, offLine });
      // Only a Modbus master can write to a forwarded unit.
      show(
        forwarded ? points.map((point) => ({ ...point, access: "r" })) : points,
      );
      back.disabled = offset === 0;
      forward.disabled = offset + PAGE_SIZE >= total;
      setText(
        count,
        points.length
          ? `${offset + 1}–${offset + points.length} of ${total}`
          : "No points match",
      );
    },
  };
}

// One device of the overview. Folded, it shows its name and what is abnormal.

import { badge, button, el, keyedList, setBadges, setText } from "./dom.js";
import { figureOf, summaryOf } from "./summaries.js";

/**
 * @typedef {import("./api.js").Device & {offLine: boolean}} Device
 * @typedef {import("./api.js").Loop} Loop
 * @typedef {import("./summaries.js").Figure} Figure
 */

/**
 * @template T
 * @typedef {import("./dom.js").View<T>} View
 */

/**
 * A device as the overview lists it.
 * @typedef {object} Listing
 * @property {Device} device
 * @property {string[]} tags of the loops that the search has found
 * @property {boolean} isOpen
 * @property {boolean} hasValues false until those of a device that has just
 *   been unfolded have come
 */

/** @type {(unit: number, tag: string) => HTMLElement} */
export function loopAnchor(unit, tag) {
  const href = `#/loop/${unit}/${encodeURIComponent(tag)}`;
  return el("a", { className: "tag", href }, tag);
}

/** @type {(loop: {active: boolean, unacknowledged: boolean}) => HTMLElement[]} */
export function loopBadges({ active, unacknowledged }) {
  const badges = [];
  if (active) badges.push(badge("alarm", "Alarm"));
  if (unacknowledged) badges.push(badge("warning", "Unacknowledged"));
  return badges;
}

/**
 * Makes a badge for everything that is wrong with the device itself.
 * @type {(device: Device) => HTMLElement[]}
 */
export function deviceBadges({ offLine, error, faults, script_errors }) {
  const badges = [];
  if (offLine) badges.push(badge("alarm", "Off line"));
  if (error) badges.push(badge("alarm", `Error ${error}`));
  for (const kind of faults) {
    const fault = badge("fault", kind.replaceAll("_", " "));
    if (kind === "script") fault.title = script_errors.join("\n");
    badges.push(fault);
  }
  return badges;
}

/**
 * Counts the loops in alarm, for devices whose loops are out of sight.
 * @type {(devices: Device[]) => HTMLElement[]}
 */
export function alarmCountBadges(devices) {
  const active = devices.flatMap((device) => device.active_loops).length;
  const waiting = devices.flatMap((each) => each.unacknowledged_loops).length;
  const badges = [];
  if (active) badges.push(badge("alarm", `${active} in alarm`));
  if (waiting) badges.push(badge("warning", `${waiting} unack.`));
  return badges;
}

/** @type {(figure: Figure) => View<Figure>} */
function figureView({ name }) {
  const value = el("span");
  const units = el("span", { className: "faint" });
  const label = el("span", { className: "faint" }, name);
  return {
    element: el("span", { className: "figure" }, label, " ", value, " ", units),
    update(figure) {
      setText(value, figure.text);
      setText(units, figure.units);
    },
  };
}

/** @returns {View<Figure[]>} */
function figureList() {
  const element = el("div", { className: "figures" });
  const update = keyedList(element, ({ name }) => name, figureView);
  return { element, update };
}

/** @type {(device: Device, loop: Loop) => View<Loop>} */
function loopRow(device, { tag }) {
  const figures = figureList();
  const state = el("span", { className: "state" });
  const name = el("span", {}, loopAnchor(device.unit, tag));
  return {
    element: el("li", {}, name, figures.element, state),
    update(loop) {
      figures.update(summaryOf(device, loop));
      setBadges(state, loopBadges(loop));
    },
  };
}

/**
 * Makes what an unfolded device shows: its loops, or else some of its points.
 * @type {(device: Device) => View<Listing>}
 */
function contents(device) {
  const loops = el("ul");
  const showLoops = keyedList(
    loops,
    (/** @type {Loop} */ loop) => loop.tag,
    (loop) => loopRow(device, loop),
  );
  const readings = figureList();
  readings.element.classList.add("points");
  const note = el("p", { className: "faint" }, "It has no values to show.");
  return {
    element: el("div", {}, loops, readings.element, note),
    update({ device, tags, hasValues }) {
      showLoops(device.loops.filter((loop) => tags.includes(loop.tag)));
      readings.update(device.readings.map(figureOf));
      const count = device.loops.length + device.readings.length;
      note.hidden = !hasValues || count > 0;
    },
  };
}

/** @type {(device: Device) => string} */
function description({ model, station, loop_tags }) {
  const parts = [model];
  if (station) parts.push(`station ${station}`);
  if (loop_tags.length > 1) parts.push(`${loop_tags.length} loops`);
  return parts.join(" · ");
}

/**
 * @param {Device} device
 * @param {(isOpen: boolean) => void} onFold
 * @returns {View<Listing>}
 */
export function deviceView(device, onFold) {
  const title = `Unit ${device.unit} ${device.tag}`.trim();
  const name = el("a", { href: `#/registers/${device.unit}` }, title);
  const about = el("span", { className: "faint" });
  const state = el("span", { className: "state" });
  const toggle = button("", () => onFold(toggle.ariaExpanded !== "true"));
  toggle.className = "fold";
  toggle.ariaLabel = `Values of unit ${device.unit}`;
  // An interface module has no values, and so nothing to unfold.
  const isModule = device.link !== null && device.station === null;
  toggle.disabled = isModule;
  const body = contents(device);
  const heading = el(
    "div",
    { className: "heading" },
    toggle,
    el("div", {}, el("strong", {}, name), " ", about, " ", state),
  );
  const element = el("div", { className: "device" }, heading, body.element);
  return {
    element,
    update(listing) {
      const isOpen = listing.isOpen && !isModule;
      toggle.ariaExpanded = String(isOpen);
      element.classList.toggle("open", listing.isOpen);
      body.element.hidden = !isOpen;
      setText(about, description(listing.device));
      // A search may hide the loop that is in alarm, as folding does.
      const showsAllLoops =
        isOpen && listing.tags.length === listing.device.loop_tags.length;
      setBadges(state, [
        ...deviceBadges(listing.device),
        ...(showsAllLoops ? [] : alarmCountBadges([listing.device])),
      ]);
      if (isOpen) body.update(listing);
    },
  };
}

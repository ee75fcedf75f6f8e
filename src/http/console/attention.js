// The overview's card of the devices and loops that need attention.

import { deviceBadges, loopAnchor, loopBadges } from "./device.js";
import { card, el, keyedList, setBadges, setText } from "./dom.js";

/** @typedef {import("./device.js").Device} Device */

/**
 * One loop of a device, or without `tag`, the device itself.
 * @typedef {{device: Device, tag?: string}} Item
 */

const MAX_LISTED = 20;

/** @type {(device: Device) => Item[]} */
function abnormalLoops(device) {
  const tags = new Set([
    ...device.unacknowledged_loops,
    ...device.active_loops,
  ]);
  const inOrder = device.loop_tags.filter((tag) => tags.has(tag));
  return inOrder.map((tag) => ({ device, tag }));
}

/** @type {(item: Item) => HTMLElement[]} */
function badgesOf({ device, tag }) {
  if (tag === undefined) return deviceBadges(device);
  return loopBadges({
    active: device.active_loops.includes(tag),
    unacknowledged: device.unacknowledged_loops.includes(tag),
  });
}

/** @type {(item: Item) => import("./dom.js").View<Item>} */
function entry({ device: { unit }, tag }) {
  const name = tag === undefined ? `Unit ${unit}` : loopAnchor(unit, tag);
  const state = el("span");
  return {
    element: el("span", {}, name, " ", state),
    update: (item) => setBadges(state, badgesOf(item)),
  };
}

/** @type {(count: number) => string} */
function summaryText(count) {
  if (count === 0) return "None";
  return count > MAX_LISTED ? `and ${count - MAX_LISTED} more` : "";
}

/** @returns {import("./dom.js").View<Device[]>} */
export function attentionCard() {
  const entries = el("span", { className: "row" });
  const summary = el("span", { className: "faint" });
  const show = keyedList(
    entries,
    (/** @type {Item} */ { device, tag }) => `${device.unit}/${tag ?? ""}`,
    entry,
  );
  return {
    element: card("Alarms", entries, summary),
    update(devices) {
      // A device's own trouble comes first, so that no flood of alarms hides it.
      const troubled = devices.filter((each) => deviceBadges(each).length > 0);
      const items = [
        ...troubled.map((device) => ({ device })),
        ...devices.flatMap(abnormalLoops),
      ];
      show(items.slice(0, MAX_LISTED));
      setText(summary, summaryText(items.length));
    },
  };
}

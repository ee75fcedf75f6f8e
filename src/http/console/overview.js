// The first page: links and their devices, searched and folded.

import { get, getDevices, isForwarded, isOffLine, refreshNow } from "./api.js";
import { attentionCard } from "./attention.js";
import { alarmCountBadges, deviceBadges, deviceView } from "./device.js";
import {
  badge,
  button,
  el,
  keyedList,
  label,
  row,
  setBadges,
  setText,
} from "./dom.js";
import { linesCard } from "./lines.js";

/**
 * @typedef {import("./device.js").Device} Device
 * @typedef {import("./device.js").Listing} Listing
 * @typedef {import("./api.js").Line} Line
 */

/** Devices start folded if they and their loops would take more rows. */
const MAX_ROWS_OPEN_AT_FIRST = 100;

/** More rows than this are too many to refresh twice a second. */
const MAX_ROWS_TO_UNFOLD = 1000;

// These two outlive the page, so that it is the same after a look at a loop.
let searchText = "";
/**
 * Whether each unit that someone has folded or unfolded is open.
 * @type {Map<number, boolean>}
 */
const chosenFolds = new Map();

/**
 * Searches a device's unit, tag and model, and the tags of its loops.
 * @param {Device} device
 * @param {string[]} words in lower case
 * @returns {string[] | null} the tags of the loops to show, or null if the
 *   device is not found
 */
function search(device, words) {
  const { unit, tag, model, loop_tags } = device;
  const text = `unit ${unit} ${tag} ${model}`.toLowerCase();
  // One or two digits are part of most tags and models, so they mean a unit.
  const isShortNumber = (/** @type {string} */ word) => /^\d\d?$/.test(word);
  const unmatched = words.filter((word) =>
    isShortNumber(word) ? Number(word) !== unit : !text.includes(word),
  );
  if (unmatched.length === 0) return loop_tags;
  if (unmatched.some(isShortNumber)) return null;
  const found = loop_tags.filter((loopTag) =>
    unmatched.every((word) => loopTag.toLowerCase().includes(word)),
  );
  return found.length > 0 ? found : null;
}

/** @type {(found: {tags: string[]}[]) => number} */
const countRows = (found) =>
  found.reduce((rows, { tags }) => rows + 1 + tags.length, 0);

/** @type {(devices: Device[], unitsWithValues: number[]) => Listing[]} */
function list(devices, unitsWithValues) {
  const words = searchText.toLowerCase().split(/\s+/).filter(Boolean);
  const found = devices.flatMap((device) => {
    const tags = search(device, words);
    return tags ? [{ device, tags }] : [];
  });
  const startsOpen = countRows(found) <= MAX_ROWS_OPEN_AT_FIRST;
  return found.map(({ device, tags }) => ({
    device,
    tags,
    isOpen: chosenFolds.get(device.unit) ?? startsOpen,
    hasValues: unitsWithValues.includes(device.unit),
  }));
}

/**
 * Makes the card of one link's devices. Forwarded devices have no link.
 * @param {number | null | undefined} link
 * @param {(units: number[], isOpen: boolean) => void} fold
 * @returns {import("./dom.js").View<Listing[]>}
 */
function linkCard(link, fold) {
  const grid = el("div", { className: "overview" });
  const showDevices = keyedList(
    grid,
    (/** @type {Listing} */ { device }) =>
      [device.unit, device.model, device.tag].join(),
    ({ device }) => deviceView(device, (isOpen) => fold([device.unit], isOpen)),
  );
  // The styles show these badges only while the link is folded.
  const state = el("span", { className: "state" });
  const title = el("h2", {}, link ? `Link ${link}` : "Forwarded");
  const summary = el("summary", {}, title, " ", state);
  const details = el("details", { open: true }, summary, grid);
  return {
    element: el("section", { className: "link" }, details),
    update(listings) {
      showDevices(listings);
      const devices = listings.map(({ device }) => device);
      const badges = alarmCountBadges(devices);
      const troubled = devices.filter((each) => deviceBadges(each).length > 0);
      if (troubled.length > 0) {
        badges.push(badge("fault", `${troubled.length} with faults`));
      }
      setBadges(state, badges);
    },
  };
}

/** @returns {Promise<import("./dom.js").Page>} */
export async function overview() {
  /** @type {Device[]} */
  let devices = (await getDevices()).map((each) => ({
    ...each,
    offLine: false,
  }));
  /** @type {number[]} */
  let unitsWithValues = [];
  let listings = list(devices, unitsWithValues);

  const attention = attentionCard();
  const linesView = linesCard();
  const count = el("span", { className: "faint" });
  const links = el("div");
  const showLinks = keyedList(
    links,
    (/** @type {Listing[]} */ [first]) => String(first?.device.link),
    ([first]) => linkCard(first?.device.link, fold),
  );
  const listedUnits = () => listings.map(({ device }) => device.unit);
  const foldAll = button("Fold all", () => fold(listedUnits(), false));
  const unfoldAll = button("Unfold all", () => fold(listedUnits(), true));
  const searchBox = el("input", {
    type: "search",
    value: searchText,
    placeholder: "unit, tag, model or loop",
    size: 28,
  });
  searchBox.oninput = () => {
    searchText = searchBox.value;
    // What a search finds is to be seen, however it was folded before.
    chosenFolds.clear();
    show();
    refreshNow();
  };

  /** @type {(units: number[], isOpen: boolean) => void} */
  function fold(units, isOpen) {
    for (const unit of units) chosenFolds.set(unit, isOpen);
    show();
    refreshNow();
  }

  function show() {
    listings = list(devices, unitsWithValues);
    showLinks([...Map.groupBy(listings, ({ device }) => device.link).values()]);
    unfoldAll.disabled = countRows(listings) > MAX_ROWS_TO_UNFOLD;
    setText(count, `${listings.length} of ${devices.length} devices`);
  }

  return {
    nodes: [
      el("h1", {}, "Overview"),
      attention.element,
      linesView.element,
      el(
        "search",
        {},
        row(label("Search", searchBox), foldAll, unfoldAll, count),
      ),
      links,
    ],
    async refresh() {
      const open = listings.filter(({ isOpen }) => isOpen);
      const openUnits = open.map(({ device }) => device.unit);
      const listed = await getDevices(openUnits);
      /** @type {Line[]} */
      const lines = listed.some(isForwarded) ? await get("lines") : [];
      devices = listed.map((device) => ({
        ...device,
        offLine: isOffLine(device.unit, lines),
      }));
      unitsWithValues = openUnits;
      attention.update(devices);
      linesView.update(lines);
      show();
    },
  };
}

// The controls that choose which rows of the alarm summary or the journal are
// shown: a unit, words to search for, and a page.

import { getDevices, refreshNow } from "./api.js";
import { button, el, label, row, setText } from "./dom.js";

const PAGE_ROWS = 100;

/**
 * @typedef {object} ListFilter
 * @property {HTMLElement[]} controls to show above the list
 * @property {HTMLElement} pager to show below it
 * @property {() => Record<string, string | number>} query
 * @property {() => void} restart goes back to the first page
 * @property {(total: number) => void} showTotal takes how many rows match
 */

/**
 * Makes an option for each unit of the plant.
 * @returns {Promise<HTMLOptionElement[]>}
 */
export async function unitOptions() {
  const devices = await getDevices();
  return devices.map(
    ({ unit, tag, model }) =>
      new Option(`${unit} ${tag || model}`, String(unit)),
  );
}

/** @returns {Promise<ListFilter>} */
export async function listFilter() {
  let offset = 0;
  const moveTo = (/** @type {number} */ newOffset) => {
    offset = Math.max(0, newOffset);
    refreshNow();
  };
  const restart = () => moveTo(0);
  const unit = el(
    "select",
    { onchange: restart },
    new Option("All", ""),
    ...(await unitOptions()),
  );
  const search = el("input", { type: "search", oninput: restart });
  const previous = button("Previous", () => moveTo(offset - PAGE_ROWS));
  const next = button("Next", () => moveTo(offset + PAGE_ROWS));
  const position = el("span", { className: "faint" });
  const pager = el(
    "div",
    { className: "history-pager", hidden: true },
    row(previous, next, position),
  );
  return {
    controls: [label("Unit", unit), label("Search", search)],
    pager,
    restart,
    query: () => ({
      ...(unit.value === "" ? {} : { unit: unit.value }),
      search: search.value,
      offset,
      limit: PAGE_ROWS,
    }),
    showTotal(total) {
      // The rows of the last page may have gone since it was opened.
      if (offset > 0 && offset >= total) moveTo(offset - PAGE_ROWS);
      const end = Math.min(offset + PAGE_ROWS, total);
      pager.hidden = total <= PAGE_ROWS;
      previous.disabled = offset === 0;
      next.disabled = end === total;
      setText(position, `${offset + 1} to ${end} of ${total}`);
    },
  };
}

// Lets the user choose a point for a trend, by searching a unit or by its name.

import { get } from "./api.js";
import { button, el, label, row, setText } from "./dom.js";
import { unitOptions } from "./list_filter.js";

/** @typedef {import("./api.js").Point} Point */

const MAX_MATCHES = 12;

/** Choosing a point opens the page anew, and the search goes on from here. */
const lastSearch = { unit: "", words: "" };

/** @type {(point: Point) => boolean} */
const hasTrend = (point) => point.type !== "text";

/** @type {(error: unknown) => string} */
const reasonOf = (error) =>
  error instanceof Error ? error.message : String(error);

/**
 * @param {string[]} chosen the names that are not to be offered again
 * @param {(name: string) => void} choose
 * @returns {Promise<HTMLElement>}
 */
export async function pointPicker(chosen, choose) {
  const unit = el("select", {}, ...(await unitOptions()));
  if ([...unit.options].some((option) => option.value === lastSearch.unit)) {
    unit.value = lastSearch.unit;
  }
  const words = el("input", {
    type: "search",
    value: lastSearch.words,
    placeholder: "Name or description",
    autocomplete: "off",
    spellcheck: false,
  });
  const matches = el("ul", { className: "point-matches" });
  const message = el("p", { className: "faint", role: "status" });

  /** @type {(point: Point) => HTMLElement} */
  const offer = (point) =>
    el(
      "li",
      {},
      button(point.name, () => choose(point.name)),
      el("span", { className: "faint" }, point.description),
    );

  let searchCount = 0;
  async function search() {
    lastSearch.unit = unit.value;
    lastSearch.words = words.value;
    const thisSearch = ++searchCount;
    /** @type {Point[]} */
    let found = [];
    let text = "";
    try {
      if (words.value.trim() !== "") {
        /** @type {import("./api.js").PointPage} */
        const page = await get("points", {
          unit: unit.value,
          search: words.value,
        });
        found = page.points.filter(
          (point) => hasTrend(point) && !chosen.includes(point.name),
        );
        if (found.length === 0) text = "No further point of this unit matches.";
        if (found.length > MAX_MATCHES) text = "More points match than these.";
      }
    } catch (error) {
      text = reasonOf(error);
    }
    // The answer to an earlier keystroke may come after that to a later one.
    if (thisSearch !== searchCount) return;
    matches.replaceChildren(...found.slice(0, MAX_MATCHES).map(offer));
    setText(message, text);
  }

  /** A whole name may be of any unit, or a block's output, which no list has. */
  async function chooseByName() {
    const name = words.value.trim();
    if (name === "") return;
    // A search that is still under way must not replace the message.
    searchCount++;
    try {
      /** @type {Point} */
      const point = await get(`points/${encodeURIComponent(name)}`);
      if (!hasTrend(point)) {
        setText(message, `${point.name} is a text, which has no trend.`);
      } else if (chosen.includes(point.name)) {
        setText(message, `${point.name} is shown already.`);
      } else {
        lastSearch.words = "";
        choose(point.name);
      }
    } catch (error) {
      setText(message, reasonOf(error));
    }
  }

  unit.onchange = search;
  words.oninput = search;
  const form = el(
    "form",
    {},
    row(label("Unit", unit), label("Point", words), el("button", {}, "Add")),
    matches,
    message,
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    chooseByName();
  };
  await search();
  return form;
}

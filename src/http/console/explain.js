// The box that explains a wrong number on an HMI's screen.

import { get } from "./api.js";
import { badge, card, el, label, row } from "./dom.js";
import { unitChooser } from "./registers.js";

/** @typedef {{kind: string, point: string | null, message: string}} Guess */

const NO_GUESS =
  "No usual misreading of this unit's values gives that number. " +
  "Give all its digits, and pause the clock if the value moves.";

/**
 * Turns `word_order` into "Word order".
 * @type {(kind: string) => string}
 */
export const kindInWords = (kind) =>
  kind.charAt(0).toUpperCase() + kind.slice(1).replaceAll("_", " ");

/** @type {(guess: Guess) => HTMLElement} */
const guessItem = ({ kind, message }) =>
  el("li", {}, row(badge("quiet", kindInWords(kind))), el("p", {}, message));

/**
 * @param {import("./api.js").Device[]} devices
 * @returns {HTMLElement}
 */
export function explainCard(devices) {
  const unit = unitChooser(devices);
  const shown = el("input", {
    required: true,
    autocomplete: "off",
    spellcheck: false,
    placeholder: "2.4245e-41",
  });
  const status = el("p", { role: "status" });
  const list = el("ul", { className: "findings" });
  const form = el(
    "form",
    {},
    row(
      label("Unit", unit),
      label("The screen shows", shown),
      el("button", {}, "Explain"),
    ),
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    /** @type {Guess[]} */
    let guesses = [];
    try {
      guesses = await get("explain", { unit: unit.value, value: shown.value });
      status.textContent = guesses.length === 0 ? NO_GUESS : "";
    } catch (error) {
      status.textContent = /** @type {Error} */ (error).message;
    }
    list.replaceChildren(...guesses.map(guessItem));
  };
  return card("Explain a wrong number", form, status, list);
}

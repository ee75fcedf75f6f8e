// Builds elements. Text only ever becomes text nodes, never markup.

/** @typedef {Node | string} Child */

/**
 * @typedef {object} Page
 * @property {Child[]} nodes
 * @property {(time: number) => Promise<void>} refresh takes simulated seconds
 */

/**
 * An element, and the function that shows a new value in it.
 * @template T
 * @typedef {{element: HTMLElement, update: (value: T) => void}} View
 */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes))
    element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) =>
  el("section", {}, el("h2", {}, title), ...children);

/** @type {(...children: Child[]) => HTMLElement} */
export const row = (...children) =>
  el("div", { className: "row" }, ...children);

/** @type {(text: string, ...controls: Child[]) => HTMLElement} */
export const label = (text, ...controls) => el("label", {}, text, ...controls);

/** @type {(text: string, onclick: () => unknown) => HTMLButtonElement} */
export const button = (text, onclick) =>
  el("button", { type: "button", onclick }, text);

/** @type {(kind: string, text: string) => HTMLElement} */
export const badge = (kind, text) =>
  el("span", { className: `badge ${kind}` }, text);

/** @type {(content: Child, className?: string) => HTMLElement} */
export const cell = (content, className = "") =>
  el("td", { className }, content);

/** @type {(numbers: number[], digits: number) => string} */
export const hex = (numbers, digits) =>
  numbers
    .map((number) => number.toString(16).toUpperCase().padStart(digits, "0"))
    .join(" ");

/**
 * A heading that starts with ">" is aligned for a column of numbers.
 * @param {string[]} headings
 * @param {HTMLElement} body
 * @returns {HTMLElement}
 */
export function table(headings, body, className = "") {
  const heads = headings.map((text) =>
    el(
      "th",
      { className: text.startsWith(">") ? "number" : "" },
      text.replace(">", ""),
    ),
  );
  const element = el(
    "table",
    { className },
    el("thead", {}, el("tr", {}, ...heads)),
    body,
  );
  // On a narrow screen, the styles put each heading before its cells.
  for (const [index, head] of heads.entries()) {
    const label = head.textContent ? `${head.textContent} ` : "";
    element.style.setProperty(`--heading-${index + 1}`, JSON.stringify(label));
  }
  return element;
}

/**
 * Leaves an unchanged text alone, so that it can be selected.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Leaves unchanged badges alone, as setText does.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} badges
 */
export function setBadges(parent, badges) {
  const text = badges.map((badge) => badge.textContent).join("");
  if (parent.textContent !== text) parent.replaceChildren(...badges);
}

/**
 * Rounds a measured value to about five digits, as a faceplate does.
 * @param {unknown} value
 * @returns {string}
 */
export function formatValue(value) {
  if (typeof value !== "number") return String(value ?? "");
  const magnitude = Math.abs(value);
  if (magnitude >= 1e4) return value.toFixed(0);
  const rounded = magnitude < 10 ? value.toFixed(3) : value.toPrecision(5);
  // Going through a number drops trailing zeros.
  return String(Number(rounded));
}

/**
 * Keeps a row in `parent` for each item. Rows are made anew only when the keys
 * change, so that focus and typing survive a refresh.
 * @template T
 * @param {HTMLElement} parent
 * @param {(item: T) => string} keyOf
 * @param {(item: T) => View<T>} makeRow
 * @returns {(items: T[]) => void} shows the current items
 */
export function keyedList(parent, keyOf, makeRow) {
  let shownKeys = "";
  /** @type {View<T>[]} */
  let rows = [];
  return (items) => {
    const keys = JSON.stringify(items.map(keyOf));
    if (keys !== shownKeys) {
      rows = items.map(makeRow);
      shownKeys = keys;
      parent.replaceChildren(...rows.map((row) => row.element));
    }
    for (const [index, item] of items.entries()) {
      rows[index]?.update(item);
    }
  };
}

/**
 * Makes a box that follows a value until someone types in it. Enter sends the
 * text, and Escape or leaving the box discards it.
 * @param {string} name for a screen reader
 * @param {(text: string) => Promise<boolean>} send resolves to true if accepted
 * @returns {View<string>}
 */
export function editor(name, send) {
  const input = el("input", {
    className: "value",
    ariaLabel: name,
    autocomplete: "off",
    spellcheck: false,
  });
  let currentText = "";
  const isEdited = () => input.classList.contains("edited");
  const revert = () => {
    input.classList.remove("edited");
    input.value = currentText;
  };
  input.oninput = () => input.classList.add("edited");
  input.onblur = revert;
  input.onkeydown = async ({ key }) => {
    if (key === "Escape") revert();
    if (key === "Enter" && isEdited()) {
      const accepted = await send(input.value);
      if (accepted) input.classList.remove("edited");
    }
  };
  return {
    element: input,
    update(text) {
      currentText = text;
      const isSelecting =
        document.activeElement === input &&
        input.selectionStart !== input.selectionEnd;
      if (isEdited() || isSelecting) return;
      if (input.value === text) return;
      const wasEmpty = input.value === "";
      input.value = text;
      // Whoever entered the field before its first value came is about to type
      // a new one, which must not be appended to it.
      if (wasEmpty && document.activeElement === input) input.select();
    },
  };
}

/**
 * Text that is not a number stays text, so that the server can say what is
 * wrong with it.
 * @param {string} text
 * @returns {number | string}
 */
export function parseValue(text) {
  const isNumber = text.trim() !== "" && Number.isFinite(Number(text));
  return isNumber ? Number(text) : text;
}

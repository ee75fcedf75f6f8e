// The page that injects faults, forces or disturbs a unit's inputs, and has the
// snapshots.

import { change, get, getDevices } from "./api.js";
import {
  badge,
  button,
  card,
  cell,
  editor,
  el,
  formatValue,
  keyedList,
  label,
  parseValue,
  row,
  setBadges,
  setText,
  table,
} from "./dom.js";
import { unitChooser } from "./registers.js";
import { snapshotsCard } from "./snapshots.js";

/**
 * @template T
 * @typedef {import("./dom.js").View<T>} View
 */

/**
 * @typedef {{id: number, active: boolean, unit: number, kind: string}} Fault
 */

/**
 * @typedef {object} Input
 * @property {string} name
 * @property {string} kind
 * @property {number} reading
 * @property {number | null} value what it is forced to
 * @property {number} disturbance
 */

/** The keys that choose which requests a line fault strikes. */
const REQUEST_KEYS = [
  "every",
  "probability",
  "function",
  "address",
  "last_address",
];

/**
 * The keys of each kind of fault. Every kind also takes `for_s`.
 * @type {Record<string, {required?: string[], optional?: string[]}>}
 */
const FAULT_KEYS = {
  offline: {},
  delay: { optional: ["delay_ms", "jitter_ms", ...REQUEST_KEYS] },
  drop: { optional: REQUEST_KEYS },
  exception: { required: ["code"], optional: REQUEST_KEYS },
  bad_crc: { optional: REQUEST_KEYS },
  reset: { optional: REQUEST_KEYS },
  split: { optional: ["bytes", "delay_ms", ...REQUEST_KEYS] },
  cut: { optional: ["bytes", ...REQUEST_KEYS] },
  wrong_unit: { optional: REQUEST_KEYS },
  wrong_transaction: { optional: REQUEST_KEYS },
  nan: { optional: REQUEST_KEYS },
  diagnostic: { required: ["code"] },
  stuck_valve: { optional: ["loop", "value"] },
  frozen_sensor: { optional: ["loop", "input"] },
  drifting_sensor: { required: ["rate_per_s"], optional: ["loop", "input"] },
  failed_sensor: { optional: ["loop", "input", "value"] },
  station_error: { required: ["code"] },
  transducer: { optional: ["loop"] },
  nvram: {},
  load_cell: { optional: ["value"] },
};

/** These stay text even if they look like numbers, as a tag or 00296 does. */
const TEXT_KEYS = ["loop", "input", "address", "last_address"];

/** @type {Record<string, string>} */
const KEY_LABELS = {
  delay_ms: "Delay, ms",
  jitter_ms: "Jitter, ms",
  bytes: "Bytes",
  every: "Every Nth request",
  probability: "Probability, 0 to 1",
  function: "Function",
  address: "Address",
  last_address: "Last address",
  code: "Code (0x for hex)",
  loop: "Loop",
  input: "Input",
  value: "Value",
  rate_per_s: "Units a second",
  for_s: "For, s",
};

/** @type {(name: string, required: boolean) => HTMLElement} */
function keyField(name, required) {
  const input = el("input", { className: "value", name, required });
  return label(KEY_LABELS[name] ?? name, input);
}

/**
 * @param {HTMLSelectElement} unit
 * @returns {HTMLElement}
 */
function injectionForm(unit) {
  const kind = el(
    "select",
    {},
    ...Object.keys(FAULT_KEYS).map(
      (name) => new Option(name.replaceAll("_", " "), name),
    ),
  );
  const keys = row();
  const showKeys = () => {
    const { required = [], optional = [] } = FAULT_KEYS[kind.value] ?? {};
    keys.replaceChildren(
      ...required.map((name) => keyField(name, true)),
      ...optional.map((name) => keyField(name, false)),
      keyField("for_s", false),
    );
  };
  kind.onchange = showKeys;
  showKeys();
  const form = el(
    "form",
    {},
    row(label("Unit", unit), label("Kind", kind)),
    keys,
    row(el("button", {}, "Inject")),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    /** @type {Record<string, string | number>} */
    const fault = { unit: Number(unit.value), kind: kind.value };
    for (const { name, value } of keys.querySelectorAll("input")) {
      if (value === "") continue;
      fault[name] = TEXT_KEYS.includes(name) ? value : parseValue(value);
    }
    change("POST", "faults", fault);
  };
  return form;
}

/**
 * @param {Fault} fault
 * @returns {View<Fault>}
 */
function faultRow({ id, unit, kind, active: _, ...settings }) {
  const given = Object.entries(settings).filter(([, value]) => value !== null);
  const state = cell("");
  const end = button("End", () => change("DELETE", `faults/${id}`));
  return {
    element: el(
      "tr",
      {},
      cell(String(unit)),
      cell(kind.replaceAll("_", " ")),
      cell(given.map(([key, value]) => `${key} ${value}`).join(", ")),
      state,
      cell(end, "number"),
    ),
    update({ active }) {
      setBadges(state, [
        active ? badge("fault", "Active") : badge("quiet", "Scheduled"),
      ]);
    },
  };
}

/**
 * @param {Input} initial
 * @returns {View<Input>}
 */
function inputRow(initial) {
  const { name, kind } = initial;
  let current = initial;
  // The server clears whichever of the two is left out, so both are sent.
  const set = (/** @type {object} */ keys) =>
    change("PUT", `inputs/${encodeURIComponent(name)}`, {
      value: current.value,
      disturbance: current.disturbance,
      ...keys,
    });
  const forced = editor(`Force ${name}`, (text) =>
    set({ value: text === "" ? null : parseValue(text) }),
  );
  const disturbance = editor(`Disturb ${name}`, (text) =>
    set({ disturbance: parseValue(text || "0") }),
  );
  const reading = cell("", "number");
  return {
    element: el(
      "tr",
      {},
      cell(name),
      cell(kind, "faint"),
      reading,
      cell(forced.element, "number"),
      cell(disturbance.element, "number"),
    ),
    update(input) {
      current = input;
      setText(reading, formatValue(input.reading));
      forced.update(formatValue(input.value));
      // No disturbance is shown as an empty box, like no force.
      disturbance.update(formatValue(input.disturbance || null));
    },
  };
}

/** @returns {Promise<import("./dom.js").Page>} */
export async function faults() {
  const unit = unitChooser(await getDevices());
  const faultRows = el("tbody");
  const inputRows = el("tbody");
  const showFaults = keyedList(
    faultRows,
    (/** @type {Fault} */ fault) => String(fault.id),
    faultRow,
  );
  const showInputs = keyedList(
    inputRows,
    (/** @type {Input} */ input) => input.name,
    inputRow,
  );
  const snapshots = snapshotsCard();
  return {
    nodes: [
      el("h1", {}, "Faults"),
      card("Inject a fault", injectionForm(unit)),
      card(
        "Active and scheduled",
        table(["Unit", "Kind", "Settings", "State", ""], faultRows),
      ),
      snapshots.element,
      card(
        "Inputs of the unit",
        table(
          ["Input", "Kind", ">Reading", ">Forced to", ">Disturbance, %"],
          inputRows,
        ),
      ),
    ],
    async refresh() {
      showFaults(await get("faults"));
      showInputs(await get("inputs", { unit: unit.value }));
      await snapshots.refresh();
    },
  };
}

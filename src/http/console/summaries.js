// What the overview says of each kind of loop, in that kind's own terms.

import { forKindOfLoop } from "./api.js";
import { formatValue } from "./dom.js";

/**
 * @typedef {import("./api.js").Device} Device
 * @typedef {import("./api.js").Loop} Loop
 * @typedef {import("./api.js").Reading} Reading
 */

/**
 * A value as it is shown.
 * @typedef {{name: string, text: string, units: string}} Figure
 */

/** The tag of a process or a group that nobody has named: P2 TAG or Group2. */
const FACTORY_TAG = /^(P\d TAG|Group\d)$/;

/** @type {(name: string, text: string, units?: string | null) => Figure} */
const figure = (name, text, units) => ({ name, text, units: units ?? "" });

/** @type {(reading: Reading) => Figure} */
export function figureOf({ name, value, units }) {
  if (typeof value === "boolean") return figure(name, value ? "On" : "Off");
  return figure(name, formatValue(value ?? "–"), units);
}

/** @type {(loop: Loop) => Figure[]} */
function controller({ process, setpoint, valve, units, auto }) {
  const figures = [figure("Process", formatValue(process), units)];
  if (setpoint !== null) {
    figures.push(figure("Setpoint", formatValue(setpoint), units));
  }
  if (valve !== null) figures.push(figure("Valve", valve.toFixed(1)));
  if (auto !== null) figures.push(figure("Mode", auto ? "Auto" : "Manual"));
  return figures;
}

/** @type {(loop: Loop) => Figure[]} */
function resolver({ process, units, readings = [] }) {
  const speeds = readings.filter(({ name }) => name === "X");
  return [
    figure("Position", formatValue(process), units),
    ...speeds.map((speed) => figureOf({ ...speed, name: "Speed" })),
  ];
}

/** @type {(loop: Loop) => Figure[]} */
function sequencer({ sequence }) {
  if (!sequence) return [];
  const { step, steps, recipe, remaining_min, message } = sequence;
  const figures = [
    figure("Step", `${step} of ${steps} ${message}`.trim()),
    figure("Recipe", String(recipe)),
    figure("Remaining", remaining_min?.toFixed(1) ?? "–", "min"),
  ];
  if (sequence.completed) figures.push(figure("Sequence", "completed"));
  else if (sequence.held) figures.push(figure("Sequence", "held"));
  return figures;
}

/**
 * A 353 has all four processes and all eight groups, whether or not they are
 * used. After the first, one that is unnamed and at rest is left out.
 * @type {(loop: Loop) => Figure[]}
 */
function usedReadings({ readings = [] }) {
  const isUnused = (/** @type {Reading} */ { name, value }) =>
    FACTORY_TAG.test(name) && (!value || value === "OFF");
  return readings
    .filter((reading, index) => index === 0 || !isUnused(reading))
    .map(figureOf);
}

/** @type {(loop: Loop) => Figure[]} */
function discrete({ readings = [] }) {
  if (readings.length === 0) return [figure("Outputs", "all off")];
  return readings.map(figureOf);
}

/**
 * The keys are those of `forKindOfLoop`.
 * @type {Record<string, (loop: Loop) => Figure[]>}
 */
const SUMMARIES = {
  controller,
  sequencer,
  analog: usedReadings,
  discrete,
  pushbutton: usedReadings,
  "amci controller": resolver,
};

/** @type {(device: Device, loop: Loop) => Figure[]} */
export function summaryOf(device, loop) {
  const figures = forKindOfLoop(SUMMARIES, device, loop)?.(loop) ?? [];
  if (loop.phase) figures.push(figure("Phase", loop.phase));
  return figures;
}

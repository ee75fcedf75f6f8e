// The page of one loop: its display, its trend and its phase.

import { forKindOfLoop, get, getDevices } from "./api.js";
import { analog, discrete, pushbutton, sequencer } from "./displays.js";
import { card, el, row } from "./dom.js";
import { controller } from "./faceplate.js";
import { resolver, scale } from "./instruments.js";
import { Panel } from "./panel.js";
import { trend } from "./trend.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @typedef {object} Display
 * @property {HTMLElement} face
 * @property {Child[]} cards to show below the trend
 * @property {import("./trend.js").Pen[]} pens
 */

/**
 * The keys are those of `forKindOfLoop`.
 * @type {Record<string, (panel: Panel) => Display>}
 */
const DISPLAYS = {
  controller,
  sequencer,
  analog,
  discrete,
  pushbutton,
  "amci controller": resolver,
  "blh analog": scale,
};

const PHASE_STATES = ["READY", "RUN", "HELD", "DONE", "ABORTED"];
const PHASE_COMMANDS = {
  START: "Start",
  HOLD: "Hold",
  RESTART: "Restart",
  PCOMP: "Complete",
  ABORT: "Abort",
  RESET: "Reset",
};

/**
 * @param {Panel} panel
 * @returns {Child}
 */
function phase(panel) {
  if (!panel.has("READY")) return "";
  const lamps = PHASE_STATES.map((code) => panel.lamp(code, "on", code));
  const commands = Object.entries(PHASE_COMMANDS).map(([code, name]) =>
    panel.command(code, name),
  );
  return card("Phase", el("p", {}, ...lamps), row(...commands));
}

/**
 * @param {import("./api.js").Device | undefined} device
 * @param {string} tag
 * @returns {(panel: Panel) => Display}
 */
function chooseDisplay(device, tag) {
  const loop = device?.loops.find((each) => each.tag === tag);
  return forKindOfLoop(DISPLAYS, device, loop) ?? controller;
}

/**
 * @param {string[]} path the unit and the tag
 * @param {AbortSignal} pageClosed
 * @returns {Promise<import("./dom.js").Page>}
 */
export async function loop([unit = "", tag = ""], pageClosed) {
  /** @type {() => Promise<import("./api.js").PointPage>} */
  const read = () => get("points", { unit, loop: tag });
  /** @type {[import("./api.js").PointPage, import("./api.js").Device[]]} */
  const [initial, devices] = await Promise.all([read(), getDevices([unit])]);
  const device = devices.find((each) => String(each.unit) === unit);

  const panel = new Panel();
  panel.update(initial.points);
  const display = chooseDisplay(device, tag)(panel);
  const pens = display.pens.filter((pen) => panel.has(pen.code));
  const chart = trend(panel, pens, initial.points, pageClosed);
  const registersLink = el(
    "a",
    { href: `#/registers/${unit}/${encodeURIComponent(tag)}` },
    "registers",
  );
  const title = el(
    "h1",
    {},
    `${tag} `,
    el("small", {}, `unit ${unit} · ${device?.model} · `, registersLink),
  );
  const details = el(
    "div",
    {},
    chart.element,
    el("div", { className: "cards" }, ...display.cards, phase(panel)),
  );
  return {
    nodes: [title, el("div", { className: "loop" }, display.face, details)],
    async refresh(time) {
      panel.update((await read()).points);
      await chart.refresh(time);
    },
  };
}

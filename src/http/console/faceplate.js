// The display of a controller, after the 353's faceplate: setpoint and process
// bars side by side, and the valve below them.

import { el, formatValue, row, setText, svg } from "./dom.js";

/** @typedef {import("./panel.js").Panel} Panel */

const BAR_TOP = 10;
const BAR_HEIGHT = 220;
const ALARMS = [1, 2, 3, 4];

/** The index is the value of an alarm's type. */
const ALARM_TYPES = [
  "Not used",
  "High",
  "Low",
  "High deviation",
  "Low deviation",
  "Deviation",
  "Out of range",
];

/** HI and LO, whose limits are places on the process bar. */
const ABSOLUTE_TYPES = [1, 2];

/** These tables give the label for each point code. */
const STATUS_LABELS = {
  SS: "Standby",
  EM: "Emergency manual",
  OR: "Override",
  HL: "High limit",
  LL: "Low limit",
  CH: "Hold",
  AT: "Autotune",
  U1S: "User 1",
  U2S: "User 2",
};
const TUNING_LABELS = {
  PGF: "Gain",
  TIF: "Integral, min",
  TDF: "Derivative, min",
  MRF: "Manual reset",
  RF: "Ratio",
  BF: "Bias",
};
const RAMP_LABELS = { TSPF: "Target", RTF: "Time, min", RRF: "Rate a minute" };

/** @type {(fraction: number) => number} */
const yOf = (fraction) => BAR_TOP + BAR_HEIGHT * (1 - fraction);

/**
 * Makes a tick of the scale, and its value in the units of the process.
 * @type {(panel: Panel, fraction: number) => SVGElement[]}
 */
function scaleMark(panel, fraction) {
  const y = yOf(fraction);
  const text = svg("text", { x: 76, y: y + 4, "text-anchor": "end" });
  panel.watch(() => {
    const low = panel.number("PMNF");
    const high = panel.number("PMXF");
    setText(text, formatValue(low * (1 - fraction) + high * fraction));
  });
  return [text, svg("line", { class: "tick", x1: 82, x2: 92, y1: y, y2: y })];
}

/**
 * Makes the bar of the setpoint, S, or of the process, P.
 * @type {(panel: Panel, letter: "S" | "P", x: number) => SVGElement[]}
 */
function verticalBar(panel, letter, x) {
  const level = svg("rect", {
    class: letter === "S" ? "level setpoint" : "level",
    x,
    width: 38,
  });
  panel.watch(() => {
    const fraction = panel.fraction(`${letter}F`, "P");
    level.setAttribute("y", String(yOf(fraction)));
    level.setAttribute("height", String(BAR_HEIGHT * fraction));
    const inAlarm = ALARMS.some((alarm) => panel.number(`A${alarm}`));
    level.classList.toggle("abnormal", letter === "P" && inAlarm);
  });
  return [
    svg("rect", {
      class: "track",
      x,
      y: BAR_TOP,
      width: 38,
      height: BAR_HEIGHT,
    }),
    level,
    svg("text", { x: x + 19, y: 247, "text-anchor": "middle" }, letter),
  ];
}

/** @type {(panel: Panel, alarm: number) => SVGElement} */
function alarmMark(panel, alarm) {
  const mark = svg(
    "g",
    {},
    svg("line", { class: "limit", x1: 184, x2: 196 }),
    // Each has a column of its own, since two limits may be close together.
    svg("text", { x: 179 + 20 * alarm, y: 4 }, `A${alarm}`),
  );
  panel.watch(() => {
    const fraction = panel.fraction(`A${alarm}LF`, "P");
    mark.setAttribute("transform", `translate(0 ${yOf(fraction)})`);
    const isAbsolute = ABSOLUTE_TYPES.includes(panel.number(`A${alarm}TI`));
    const isInsideRange = fraction > 0 && fraction < 1;
    mark.style.display = isAbsolute && isInsideRange ? "" : "none";
  });
  return mark;
}

/** @type {(panel: Panel) => SVGElement} */
function bars(panel) {
  return svg(
    "svg",
    { class: "gauge", viewBox: "0 0 280 252", "aria-hidden": "true" },
    ...[0, 0.25, 0.5, 0.75, 1].flatMap((mark) => scaleMark(panel, mark)),
    ...verticalBar(panel, "S", 98),
    ...verticalBar(panel, "P", 146),
    ...ALARMS.map((alarm) => alarmMark(panel, alarm)),
  );
}

/**
 * Makes the card of a loop's four alarms.
 * @type {(panel: Panel) => import("./dom.js").Child}
 */
export function loopAlarms(panel) {
  return panel.alarms(
    ALARMS.map((alarm) => ({
      name: `${alarm} ${ALARM_TYPES[panel.number(`A${alarm}TI`)]}`,
      active: `A${alarm}`,
      unacknowledged: `N${alarm}`,
      limit: `A${alarm}LF`,
    })),
  );
}

/**
 * @param {Panel} panel
 * @returns {import("./loop.js").Display}
 */
export function controller(panel) {
  const statusLamps = Object.entries(STATUS_LABELS).map(([code, name]) =>
    panel.lamp(code, "warning", name),
  );
  const face = el(
    "section",
    {},
    panel.reading("PF", "PU"),
    bars(panel),
    panel.field("SF", "Setpoint"),
    panel.field("VF", "Valve"),
    panel.bar("VF", "V"),
    panel.choice("A", "Auto", "Manual"),
    panel.choice("E", "External", "Internal"),
    el("div", {}, ...statusLamps),
  );

  const fields = (/** @type {Record<string, string>} */ names) =>
    Object.entries(names).map(([code, name]) => panel.field(code, name));
  const autotune = panel.has("AT")
    ? row(
        panel.command("AT", "Autotune"),
        panel.command("XAT", "Take its settings"),
      )
    : "";
  return {
    face,
    cards: [
      loopAlarms(panel),
      panel.group("Tuning", ...fields(TUNING_LABELS), autotune),
      panel.group(
        "Ramp",
        ...fields(RAMP_LABELS),
        panel.choice("RS", "Ramp", "Stop"),
      ),
    ],
    pens: [
      { code: "PF", name: "Process", range: "P" },
      { code: "SF", name: "Setpoint", range: "P" },
      { code: "VF", name: "Valve", range: "V" },
    ],
  };
}

// The page of live traffic: decoded requests, newest first, with filters.

import { events, refreshNow } from "./api.js";
import { el, label, row, setText, table } from "./dom.js";
import { entryRow } from "./traffic_row.js";

/** @typedef {import("./traffic_row.js").Entry} Entry */

const MAX_ROWS = 200;

/** More are kept than shown, so that a filter has something to find. */
const MAX_KEPT_ENTRIES = 2000;

const HEADINGS = [
  "Time",
  "Master",
  "Unit",
  "Function",
  "Address",
  "Points and values",
  "Outcome",
];
const OUTCOMES = { ok: "OK", refused: "Refused", silent: "No reply" };

/** Makes a filter's list. Its first choice lets everything through. */
const chooser = () => el("select", {}, new Option("All", ""));

/**
 * Adds a choice in its place, unless the list has it.
 * @type {(select: HTMLSelectElement, value: string) => void}
 */
function offer(select, value) {
  const options = [...select.options].slice(1);
  if (options.some((option) => option.value === value)) return;
  const next = options.find(
    (option) => option.value.localeCompare(value, "en", { numeric: true }) > 0,
  );
  select.add(new Option(value, value), next);
}

/** Makes the filters. Masters and units are offered as they are seen. */
function filters() {
  const master = chooser();
  const unit = chooser();
  const outcome = chooser();
  for (const [value, text] of Object.entries(OUTCOMES)) {
    outcome.add(new Option(text, value));
  }
  /** @type {(select: HTMLSelectElement, value: string) => boolean} */
  const allows = (select, value) => ["", value].includes(select.value);
  return {
    element: row(
      label("Master", master),
      label("Unit", unit),
      label("Outcome", outcome),
    ),
    wantsSilence: () => outcome.value === "silent",
    /** @param {Entry} entry */
    learn(entry) {
      offer(master, entry.master);
      offer(unit, String(entry.unit));
    },
    /** @param {Entry} entry */
    passes: (entry) =>
      allows(master, entry.master) &&
      allows(unit, String(entry.unit)) &&
      allows(outcome, entry.outcome),
  };
}

/**
 * @param {string[]} _path
 * @param {AbortSignal} pageClosed
 * @returns {Promise<import("./dom.js").Page>}
 */
export async function traffic(_path, pageClosed) {
  const body = el("tbody");
  const note = el("p", { className: "faint" });
  const filter = filters();
  const reads = el("input", { type: "checkbox" });
  const frozen = el("input", { type: "checkbox" });
  /**
   * Oldest first.
   * @type {Entry[]}
   */
  let entries = [];
  let lastDrawnId = 0;
  /** @type {{controller: AbortController, hasReads: boolean} | null} */
  let stream = null;
  /**
   * Why the stream broke. The next refresh throws it, so that it is shown.
   * @type {unknown}
   */
  let streamError = null;

  // The server records an unanswered request only along with the reads.
  const wantsReads = () => reads.checked || filter.wantsSilence();

  /** Collects entries, until the stream is aborted or breaks. */
  async function follow() {
    stream = { controller: new AbortController(), hasReads: wantsReads() };
    const signal = AbortSignal.any([pageClosed, stream.controller.signal]);
    // A new stream starts with all that the server still has.
    entries = [];
    redraw();
    try {
      for await (const entry of events(
        `events?reads=${stream.hasReads}`,
        signal,
      )) {
        filter.learn(entry);
        entries.push(entry);
        if (entries.length > MAX_KEPT_ENTRIES) entries.shift();
      }
    } catch (error) {
      streamError = signal.aborted ? null : error;
    } finally {
      stream = null;
    }
  }

  /** Adds the rows of new entries, and leaves the others as they are. */
  function draw() {
    const fresh = entries.filter(
      (entry) => entry.id > lastDrawnId && filter.passes(entry),
    );
    for (const entry of fresh.slice(-MAX_ROWS)) {
      body.prepend(entryRow(entry, holdStill));
      body.children[MAX_ROWS]?.remove();
    }
    lastDrawnId = entries.at(-1)?.id ?? 0;
    setText(note, body.childElementCount > 0 ? "" : "No requests to show.");
  }

  function redraw() {
    body.replaceChildren();
    lastDrawnId = 0;
    draw();
  }

  /** Freezes the page, so that new rows do not push away one that is read. */
  function holdStill() {
    frozen.checked = true;
    applyOptions();
  }

  /** Ends a stream that no longer suits. A refresh opens the next one. */
  function applyOptions() {
    if (frozen.checked || stream?.hasReads !== wantsReads()) {
      stream?.controller.abort();
    }
    refreshNow();
  }

  reads.onchange = applyOptions;
  frozen.onchange = applyOptions;
  filter.element.onchange = () => {
    redraw();
    applyOptions();
  };
  const options = row(
    filter.element,
    el("label", {}, reads, "Show reads"),
    el("label", {}, frozen, "Freeze"),
  );
  return {
    nodes: [
      el("h1", {}, "Traffic"),
      el("section", {}, options, table(HEADINGS, body, "traffic"), note),
    ],
    async refresh() {
      if (!frozen.checked) {
        // This is not awaited, since it lasts as long as the stream does.
        if (!stream) follow();
        draw();
      }
      const error = streamError;
      streamError = null;
      if (error) throw error;
    },
  };
}

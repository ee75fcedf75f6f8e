// Shows the page that the address names, and keeps it up to date.

import { alarms } from "./alarms.js";
import { NeedsTokenError, saveToken } from "./api.js";
import { audit } from "./audit.js";
import { clockControls } from "./clock.js";
import { card, el, label, row } from "./dom.js";
import { faults } from "./faults.js";
import { journal } from "./journal.js";
import { loop } from "./loop.js";
import { overview } from "./overview.js";
import { registers } from "./registers.js";
import { traffic } from "./traffic.js";
import { trends } from "./trends.js";

/** @typedef {import("./dom.js").Page} Page */

const PERIOD_MS = 500;

/**
 * Each takes the rest of the address, and a signal that the page was closed.
 * @type {Record<string,
 *   (path: string[], pageClosed: AbortSignal) => Promise<Page>>}
 */
const PAGES = {
  overview,
  loop,
  registers,
  traffic,
  audit,
  faults,
  alarms,
  journal,
  trends,
};

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const staleNotice = /** @type {HTMLElement} */ (
  document.getElementById("lost")
);
const readClock = clockControls(
  /** @type {HTMLElement} */ (document.getElementById("clock")),
);
/** Aborting this ends the refresh loop of the page that is shown. */
let visit = new AbortController();

/** Waits for one period, or until something has been changed. */
async function waitForRefresh() {
  const listener = new AbortController();
  await new Promise((resolve) => {
    setTimeout(resolve, PERIOD_MS);
    addEventListener("changed", resolve, { signal: listener.signal });
  });
  listener.abort();
}

function askForToken() {
  const input = el("input", {
    type: "password",
    required: true,
    pattern: "[!-~]+",
  });
  const form = el(
    "form",
    {},
    row(label("Token", input), el("button", {}, "Sign in")),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    saveToken(input.value);
    openPage();
  };
  main.replaceChildren(card("This server needs its token", form));
  input.focus();
}

/** @param {string} name */
function markCurrentLink(name) {
  for (const link of document.querySelectorAll("nav a")) {
    const isCurrent = link.getAttribute("href") === `#/${name}`;
    link.ariaCurrent = isCurrent ? "page" : null;
  }
}

/** @param {unknown} error */
function showStaleNotice(error) {
  const reason = error instanceof Error ? error.message : error;
  staleNotice.textContent = `This page is not up to date: ${reason}`;
  staleNotice.hidden = false;
}

/** Opens the page of an address such as #/loop/1/TC1, and refreshes it. */
async function openPage() {
  visit.abort();
  visit = new AbortController();
  const pageClosed = visit.signal;
  const [, name = "overview", ...path] = location.hash.split("/");
  markCurrentLink(name);
  document.getElementById("refusal")?.toggleAttribute("hidden", true);
  const makePage = PAGES[name] ?? overview;
  /** @type {Page | undefined} */
  let page;
  while (!pageClosed.aborted) {
    try {
      // Making a page needs the server too, so it is retried like a refresh.
      if (!page) {
        page = await makePage(path.map(decodeURIComponent), pageClosed);
        if (pageClosed.aborted) return;
        main.replaceChildren(...page.nodes);
        main.focus({ preventScroll: true });
      }
      await page.refresh(await readClock());
      staleNotice.hidden = true;
    } catch (error) {
      if (pageClosed.aborted) return;
      if (error instanceof NeedsTokenError) {
        staleNotice.hidden = true;
        askForToken();
        return;
      }
      showStaleNotice(error);
    }
    await waitForRefresh();
  }
}

addEventListener("hashchange", openPage);
openPage();

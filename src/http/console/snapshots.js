// The card that saves the plant under a name, and goes back to it.

import { change, get } from "./api.js";
import { formatDuration } from "./clock.js";
import {
  button,
  card,
  cell,
  el,
  keyedList,
  label,
  row,
  setText,
  table,
} from "./dom.js";

/**
 * @typedef {object} Snapshot
 * @property {string} name
 * @property {number | null} time_s null if there is an error
 * @property {number} bytes
 * @property {string} [error] why its file cannot be restored
 */

/** @type {(name: string) => string} */
const pathOf = (name) => `snapshots/${encodeURIComponent(name)}`;

/**
 * @param {Snapshot} snapshot
 * @param {HTMLElement} status says what was last done
 * @returns {import("./dom.js").View<Snapshot>}
 */
function snapshotRow({ name }, status) {
  const time = cell("");
  const restore = button("Restore", async () => {
    const accepted = await change("POST", `${pathOf(name)}/restore`);
    setText(status, accepted ? `Restored ${name}.` : "");
  });
  const remove = button("Delete", async () => {
    if (!confirm(`Delete the snapshot ${name}?`)) return;
    const accepted = await change("DELETE", pathOf(name));
    setText(status, accepted ? `Deleted ${name}.` : "");
  });
  restore.ariaLabel = `Restore ${name}`;
  remove.ariaLabel = `Delete ${name}`;
  const actions = cell(restore, "number snapshot-actions");
  actions.append(" ", remove);
  return {
    element: el("tr", {}, cell(name, "snapshot-name"), time, actions),
    update({ time_s, error }) {
      const problem = `Cannot be restored: ${error}`;
      setText(time, time_s === null ? problem : formatDuration(time_s));
      time.classList.toggle("refused", time_s === null);
      restore.disabled = time_s === null;
    },
  };
}

/**
 * @param {(name: string) => boolean} isTaken
 * @param {HTMLElement} status says what was last done
 * @returns {HTMLElement}
 */
function saveForm(isTaken, status) {
  const input = el("input", {
    required: true,
    maxLength: 64,
    autocomplete: "off",
    spellcheck: false,
  });
  const form = el(
    "form",
    {},
    row(label("Snapshot name", input), el("button", {}, "Save"), status),
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    const name = input.value.trim();
    if (name === "") return;
    if (isTaken(name) && !confirm(`Replace the snapshot ${name}?`)) return;
    const accepted = await change("PUT", pathOf(name));
    setText(status, accepted ? `Saved ${name}.` : "");
    if (accepted) input.value = "";
  };
  return form;
}

/** @returns {{element: HTMLElement, refresh: () => Promise<void>}} */
export function snapshotsCard() {
  /** @type {Snapshot[]} */
  let snapshots = [];
  const isTaken = (/** @type {string} */ name) =>
    snapshots.some((each) => each.name.toLowerCase() === name.toLowerCase());
  const status = el("span", {
    className: "faint snapshot-name",
    role: "status",
  });
  const rows = el("tbody");
  const list = table(["Snapshot", "Time", ""], rows);
  const show = keyedList(
    rows,
    (/** @type {Snapshot} */ snapshot) => snapshot.name,
    (snapshot) => snapshotRow(snapshot, status),
  );
  return {
    element: card("Snapshots", saveForm(isTaken, status), list),
    async refresh() {
      snapshots = await get("snapshots");
      show(snapshots);
    },
  };
}

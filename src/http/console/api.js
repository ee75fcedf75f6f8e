// The server's API. /api/openapi.json describes these types.

/** @typedef {number | boolean | string} Value */

/**
 * @typedef {object} Point
 * @property {string} name
 * @property {string} code
 * @property {string} description
 * @property {string} type
 * @property {string} access
 * @property {string | null} address
 * @property {number | null} wire_address
 * @property {number[]} words
 * @property {Value | null} value null for a forwarded point that is not known
 */

/** @typedef {{total: number, points: Point[]}} PointPage */

/**
 * @typedef {object} Loop
 * @property {number} number
 * @property {string} tag
 * @property {string} display
 * @property {number | null} process
 * @property {number | null} setpoint
 * @property {number | null} valve
 * @property {string | null} units
 * @property {boolean | null} auto
 * @property {boolean} active whether any alarm is
 * @property {boolean} unacknowledged
 * @property {Reading[]} [readings]
 * @property {Sequence} [sequence]
 * @property {string} [phase]
 */

/** @typedef {{name: string, value: Value | null, units: string}} Reading */

/**
 * @typedef {object} Sequence
 * @property {number} step
 * @property {number} steps
 * @property {number} recipe
 * @property {number | null} remaining_min
 * @property {string} message
 * @property {boolean} held
 * @property {boolean} completed
 */

/**
 * @typedef {object} Device
 * @property {number} unit
 * @property {string} model
 * @property {string} tag
 * @property {number | null} link
 * @property {number | null} station
 * @property {number} error
 * @property {string[]} faults
 * @property {string[]} script_errors
 * @property {Loop[]} loops empty if its values were not asked for
 * @property {string[]} loop_tags
 * @property {string[]} active_loops
 * @property {string[]} unacknowledged_loops
 * @property {Reading[]} readings empty if its values were not asked for
 */

/**
 * A serial port or a connection that requests are forwarded on.
 * @typedef {object} Line
 * @property {string} name
 * @property {boolean} connected
 * @property {number} load the share of the last ten seconds that it was in use
 * @property {number} queue
 * @property {number} queue_limit
 * @property {number} requests
 * @property {number} timeouts
 * @property {number} bad_replies
 * @property {number} retries
 * @property {number} shared
 * @property {number} cached
 * @property {number[]} units
 * @property {number[]} offline_units
 */

/** @typedef {{from_s: number, to_s: number}} Advance */
/** @typedef {{time_s: number, paused: boolean, speed: number, advance?: Advance}} Clock */

const TOKEN_KEY = "loopgate-token";
const GET_TIMEOUT_MS = 10_000;

/** The server wants a token, or another one. */
export class NeedsTokenError extends Error {}

/** @param {string} token */
export function saveToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/**
 * @param {string} path below /api
 * @param {RequestInit} options
 * @returns {Promise<Response>}
 */
async function request(path, options) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  /** @type {Record<string, string>} */
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (response.ok) return response;
  const { error } = await response.json();
  if (response.status === 401) throw new NeedsTokenError(error);
  throw new Error(error);
}

/**
 * @template T
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @returns {Promise<T>}
 */
export async function get(path, query = {}) {
  const response = await getResponse(path, query);
  return response.json();
}

/**
 * Saves an answer as a file. A plain link would not do, since it cannot send
 * the token.
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @param {string} fileName
 */
export async function download(path, query, fileName) {
  const response = await getResponse(path, query);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = fileName;
  link.click();
  URL.revokeObjectURL(link.href);
}

/**
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @returns {Promise<Response>}
 */
function getResponse(path, query) {
  const search = new URLSearchParams(
    Object.entries(query).map(([key, value]) => [key, String(value)]),
  );
  const signal = AbortSignal.timeout(GET_TIMEOUT_MS);
  return request(`${path}?${search}`, { signal });
}

/**
 * Lists all devices, with the loops and readings of only some.
 * @param {(number | string)[]} [unitsWithValues]
 * @returns {Promise<Device[]>}
 */
export function getDevices(unitsWithValues = []) {
  return get("devices", { values_of: unitsWithValues.join() });
}

/**
 * Chooses from a table whose keys are kinds of loop. A key that starts with a
 * vendor, such as "amci controller", is preferred for that vendor's models.
 * @template T
 * @param {Record<string, T>} byKind
 * @param {Device | undefined} device
 * @param {Loop | undefined} loop
 * @returns {T | undefined}
 */
export function forKindOfLoop(byKind, device, loop) {
  const kind = loop?.display ?? "";
  const vendor = device?.model.split("-")[0];
  return byKind[`${vendor} ${kind}`] ?? byKind[kind];
}

/** @type {(device: Device) => boolean} */
export const isForwarded = (device) => device.model === "remote";

/** @type {(unit: number, lines: Line[]) => boolean} */
export const isOffLine = (unit, lines) =>
  lines.some((line) => line.offline_units.includes(unit));

/** Makes the page refresh now, without waiting for its period to end. */
export function refreshNow() {
  dispatchEvent(new Event("changed"));
}

/**
 * Sends a change. If it is refused, the reason is shown until the next change.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<boolean>} whether it was accepted
 */
export async function change(method, path, body) {
  const refusal = /** @type {HTMLElement} */ (
    document.getElementById("refusal")
  );
  let accepted = true;
  try {
    await request(path, { method, body: JSON.stringify(body) });
    refusal.textContent = "";
  } catch (error) {
    accepted = false;
    refusal.textContent = `Refused: ${/** @type {Error} */ (error).message}`;
  }
  refusal.hidden = accepted;
  refreshNow();
  return accepted;
}

/**
 * @param {string} name
 * @param {Value} value
 * @returns {Promise<boolean>}
 */
export function write(name, value) {
  return change("PUT", `points/${encodeURIComponent(name)}`, { value });
}

/**
 * Yields the data of each server-sent event. The stream is parsed here because
 * EventSource cannot send a token.
 * @template T
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<T>}
 */
export async function* events(path, signal) {
  const response = await request(path, { signal });
  if (!response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinishedLine = "";
  while (true) {
    const { value } = await reader.read();
    if (!value) return;
    const lines = (unfinishedLine + value).split("\n");
    unfinishedLine = lines.pop() ?? "";
    for (const line of lines) {
      if (line.startsWith("data:"))
        yield JSON.parse(line.slice("data:".length));
    }
  }
}

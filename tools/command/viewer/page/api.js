// The page's side of the routes in server.cpp. Their addresses are relative, and so carry the token.

/**
 * @param {string} address
 * @param {RequestInit} [options]
 */
export async function request(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) throw new Error(await response.text() || response.statusText);
  return response;
}

/**
 * @param {string} route
 * @param {string} name
 * @param {string | Uint8Array} body
 */
export async function post(route, name = '', body = '') {
  return (await request(`${route}?name=${encodeURIComponent(name)}`, {method: 'POST', body})).json();
}

/** @type {Map<BlobName, Promise<ArrayBuffer>>} */
const blobs = new Map();

/** @param {BlobName} name */
export function blob(name) {
  const known = blobs.get(name);
  if (known) return known;
  const fetched = request(`blob/${name}`).then(response => response.arrayBuffer());
  blobs.set(name, fetched);
  fetched.catch(() => blobs.delete(name));
  return fetched;
}

/**
 * Forgets the blobs that the state no longer names.
 * @param {State} state
 */
export function forgetOldBlobs(state) {
  const text = JSON.stringify(state);
  for (const name of blobs.keys()) {
    if (!text.includes(name)) blobs.delete(name);
  }
}

/**
 * Sends changes in order, and only the latest for each name. Since a change cancels the run before
 * it, it waits a moment for that to end: otherwise a dragged slider would never show a result.
 */
export class Changes {
  /** @type {Map<string, [string, string, string | Uint8Array]>} */
  #waiting = new Map();
  #sending = false;
  #sent = 0;
  #done = 0;
  #wake = () => {};
  #onError;

  /** @param {(error: unknown) => void} onError */
  constructor(onError) {
    this.#onError = onError;
  }

  /** Whether the state reflects all that the user has done. */
  get settled() {
    return !this.#sending && this.#waiting.size === 0 && this.#done >= this.#sent;
  }

  /**
   * @param {string} route
   * @param {string} name
   * @param {string | Uint8Array} body
   */
  send(route, name, body = '') {
    this.#waiting.set(`${route} ${name}`, [route, name, body]);
    if (!this.#sending) this.#flush();
  }

  /** @param {number} change The last whose run has ended. */
  reached(change) {
    this.#done = change;
    if (this.#done >= this.#sent) this.#wake();
  }

  async #flush() {
    this.#sending = true;
    for (const key of this.#waiting.keys()) {
      if (this.#done < this.#sent) {
        await new Promise(resolve => setTimeout(this.#wake = () => resolve(null), 300));
      }
      const change = this.#waiting.get(key);
      this.#waiting.delete(key);
      if (change) this.#sent = await post(...change).catch(this.#onError) ?? this.#sent;
    }
    this.#sending = false;
  }
}

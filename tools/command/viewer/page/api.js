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
 * @param {Record<string, string>} query
 */
export async function get(route, query = {}) {
  return (await request(`${route}?${new URLSearchParams(query)}`)).json();
}

/**
 * @param {string} route
 * @param {Record<string, string>} query
 * @param {string | Uint8Array | Blob} body
 */
export async function post(route, query = {}, body = '') {
  // A short one is sent even if the page is closed meanwhile.
  const keepalive = typeof body === 'string' && body.length < 15000;
  return (await request(`${route}?${new URLSearchParams(query)}`, {method: 'POST', body, keepalive})).json();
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

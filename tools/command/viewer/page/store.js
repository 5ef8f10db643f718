// What the page knows, and the one way to change it. The other modules show it, and call these
// functions. The server keeps the graph and its history; this keeps only where the user is looking.

import {get, post} from './api.js';
import {messageOf, tell} from './notices.js';
import {Outbox} from './outbox.js';

/** @typedef {'state' | 'board' | 'selection'} Topic */

/**
 * What outlasts a reload of this tab.
 * @template T
 * @param {string} key
 * @param {T} otherwise
 * @returns {T}
 */
export function recall(key, otherwise) {
  return JSON.parse(sessionStorage.getItem(location.pathname + key) ?? 'null') ?? otherwise;
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  sessionStorage.setItem(location.pathname + key, JSON.stringify(value));
}

export const outbox = new Outbox(error => tell(messageOf(error), true));

/** @type {{scope: string[], selection: string[]}} */
const last = recall('place', {scope: [], selection: []});
/** @type {[Catalog, State, Board]} */
const [catalog, state, board] = await Promise.all([get('catalog'), get('state'), get('board', {scope: JSON.stringify(last.scope)})]);

export const store = {
  catalog, state, board, scope: board.scope, selection: last.selection, hasEnded: false,
  /**
   * How to take back each move of boxes since the last edit. The server knows nothing of these.
   * @type {(() => void)[]}
   */
  moves: [],
};

/** @type {[Topic[], () => void][]} */
const listeners = [];
/** @type {(() => void)[]} */
const holders = [];
/** What was last asked for, as JSON. */
let inspected = state.inspected ? '?' : '{}';
/** @type {{output?: string, item?: string}} */
let keptDetail = {};

/**
 * Calls `show` now, and whenever one of these has changed.
 * @param {Topic[]} topics
 * @param {() => void} show
 */
export function watch(topics, show) {
  listeners.push([topics, show]);
  show();
}

/** @param {Topic[]} changed */
function notify(...changed) {
  remember('place', {scope: store.scope, selection: store.selection});
  for (const [topics, show] of listeners) {
    if (topics.some(topic => changed.includes(topic))) show();
  }
}

/**
 * For a module that holds input back for a while: `release` is called before anything else is sent.
 * @param {() => void} release
 */
export function holdsInput(release) {
  holders.push(release);
}

function releaseInput() {
  for (const release of holders) release();
}

/** The state once the server has all that the user has done. */
export async function latestState() {
  releaseInput();
  await outbox.flush();
  return /** @type {State} */ (await get('state'));
}

export function canEdit() {
  return !store.board.readOnly && Boolean(store.board.boxes);
}

export function selectedBoxes() {
  return store.board.boxes?.filter(({id}) => store.selection.includes(id)) ?? [];
}

/** @param {string} type */
export function nodeType(type) {
  const types = store.board.types && Object.hasOwn(store.board.types, type) ? store.board.types : catalog.types;
  return Object.hasOwn(types, type) ? types[type] : undefined;
}

/**
 * Asks for the outputs of the box that is selected, or else for the result.
 * @param {{output?: string, item?: string}} detail
 */
function inspect(detail = {}) {
  const [box, other] = selectedBoxes();
  const wire = box?.outputs.length === 0 && box.kind !== 'node' ? box.inputs.at(-1)?.from : undefined;
  const source = wire ? store.board.boxes?.find(({id}) => id === wire.box) : box;
  // A loop's variable has a value only within a round.
  const hasValue = source && !other && (source.kind !== 'input' || !store.board.isLoop);
  const query = hasValue ? {name: source.fullName, output: wire ? source.outputs[wire.output]?.name ?? '' : '', ...detail} : {};
  if (JSON.stringify(query) === inspected) return;
  inspected = JSON.stringify(query);
  outbox.add(() => post('inspect', /** @type {Record<string, string>} */ (query)), 'inspect');
}

/** @param {string[]} ids */
export function select(ids) {
  store.selection = ids;
  notify('selection');
  inspect(keptDetail = {});
}

/**
 * Another output of the selected node, or another of its levels.
 * @param {{output?: string, item?: string}} detail
 */
export function look(detail) {
  inspect(keptDetail = detail.output ? detail : {...keptDetail, ...detail});
}

/**
 * @param {Board} next
 * @param {string[]} [selected]
 */
function takeBoard(next, selected) {
  if (next.revision !== store.board.revision || String(next.scope) !== String(store.board.scope)) store.moves = [];
  store.board = next;
  // While its text cannot be read, a loop is not known to be gone.
  if (next.boxes) {
    store.scope = next.scope;
    store.selection = (selected ?? store.selection).filter(id => next.boxes?.some(box => box.id === id));
  }
  if (selected) keptDetail = {};
  notify('board', 'selection');
  if (next.boxes) inspect(keptDetail);
}

/** @param {string[]} [selected] */
function fetchBoard(selected) {
  return outbox.add(async () => {
    const {scope} = store;
    const next = await get('board', {scope: JSON.stringify(scope)});
    if (scope === store.scope) takeBoard(next, selected);
    return store.state.change;
  });
}

/**
 * Steps into or out of sub-graphs and loops.
 * @param {string[]} scope
 * @param {string[]} selected
 */
export function go(scope, selected = []) {
  releaseInput();
  store.scope = scope;
  return fetchBoard(selected);
}

/**
 * Has the server do it, and shows what comes of it. Gives nothing if it was refused, or a later
 * action with the same `key` has taken its place.
 * @param {Action} action
 */
export async function act(action, key = '') {
  if (action.do !== 'type') releaseInput();
  const {scope} = store.board;
  /** @type {Answer | undefined} */
  let answer;
  await outbox.add(async () => {
    const view = action.do === 'open' ? [] : store.scope;
    const before = store.scope;
    const reply = /** @type {Answer} */ (await post('edit', {}, JSON.stringify({scope, ...action, view})));
    if (action.do === 'open' && !reply.refusal) [inspected, reply.selected] = ['{}', []];
    if (before === store.scope) takeBoard(reply.board, reply.selected);
    if (reply.refusal || reply.remark) tell(reply.refusal ?? reply.remark ?? '', Boolean(reply.refusal));
    if (!reply.refusal) answer = reply;
    return reply.change;
  }, key, 'slides' in action && action.slides);
  return answer;
}

export function undo() {
  const move = store.moves.pop();
  if (!move) return act({do: 'undo'});
  move();
  return notify('selection');
}

/** Keeps the store up to date for as long as the server runs. */
export async function follow() {
  inspect();
  for (;;) {
    const next = await get('state', {known: String(store.state.version)}).catch(() => null);
    if (!next) break;
    store.state = next;
    outbox.reached(store.state.change);
    notify('state');
    // Another tab, or the disk, has changed the graph.
    outbox.flushed().then(() => {
      if (store.state.revision > store.board.revision && outbox.isEmpty) fetchBoard();
    });
  }
  store.hasEnded = true;
  notify('state');
}

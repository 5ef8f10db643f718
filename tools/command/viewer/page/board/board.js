// The pane of boxes: what it shows, its menu and its keys.

import {showMenu} from '../dialogs.js';
import {fill, find, link, make} from '../dom.js';
import {isTyping, nameOfKey} from '../keys.js';
import {act, canEdit, go, select, store, watch} from '../store.js';
import {commands, copiedText, makeEditable, stepInto, stepOut} from './commands.js';
import {Drawing} from './drawing.js';
import {listenToPointer} from './gestures.js';
import {showPalette} from './palette.js';

const drawing = new Drawing();
/** @type {import('./drawing.js').Wire | undefined} */
let chosenWire;
let showsIdle = false;
/** The nodes that the user has worked on stay in sight, even when they cease to run. */
const touched = new Set();
let revealed = '';

/** What would not run is left out, and so are the inputs that `expose` adds and nothing names. */
function boxesToShow() {
  for (const box of store.board.boxes ?? []) {
    if (store.selection.includes(box.id)) touched.add(box.fullName);
  }
  const running = (store.board.boxes ?? []).filter(box => showsIdle || !box.idle || touched.has(box.fullName));
  const read = new Set(running.flatMap(({inputs}) => inputs.map(({from}) => from?.box)));
  return running.filter(box => read.has(box.id) || !(box.kind === 'outer' || (box.kind === 'input' && box.implied)));
}

/** @param {number} hidden How many nodes would not run. */
function noteOnBoard(hidden) {
  const {boxes, readOnly} = store.board;
  if (!boxes) return ['The boxes return when the text is valid YAML.'];
  if (readOnly) return ['This is a standard graph. ', link('Make an editable copy', makeEditable)];
  if (hidden > 0 || showsIdle) {
    const toggle = link(showsIdle ? 'Hide' : 'Show', () => {
      showsIdle = !showsIdle;
      show();
    });
    return [`${hidden === 1 ? 'One node does' : showsIdle ? 'Some nodes do' : `${hidden} nodes do`} not run with these settings. `, toggle];
  }
  return [boxes.filter(box => box.settings).length < 3 ? 'Add a node, or drag a wire from a dot into the open.' : ''];
}

function show() {
  const {boxes, readOnly} = store.board;
  const shown = boxesToShow();
  const hidden = (boxes ?? []).filter(box => box.idle && !shown.includes(box)).length;
  fill(find('board-note'), [hidden, showsIdle, readOnly, boxes?.length], () => noteOnBoard(hidden).map(part => typeof part === 'string' ? new Text(part) : part));
  find('frame').classList.toggle('stale', !boxes);
  find('add', HTMLButtonElement).disabled = !canEdit();
  if (boxes) drawing.show(shown);
  drawing.showSelection(chosenWire = undefined);
  const last = store.selection.at(-1) ?? '';
  if (last && last !== revealed) drawing.camera.reveal(drawing.placeOf(last));
  revealed = last;
  document.body.dataset.revision = String(store.board.revision);
}

function showTrail() {
  const names = ['Graph', ...store.scope];
  fill(find('trail'), names, () => names.flatMap((name, depth) => [
    new Text(depth > 0 ? '›' : ''), make('button', {className: 'quiet', onclick: () => go(store.scope.slice(0, depth))}, name),
  ]));
}

/** @param {Element} element */
function below(element) {
  const {left, bottom} = element.getBoundingClientRect();
  return {x: left - 180, y: bottom + 4};
}

/** @param {Point} at */
function allCommands(at) {
  const wire = chosenWire;
  const cut = wire && {name: 'Remove the wire', keys: 'Delete', isEnabled: canEdit() && !wire.port.fixed, run: () => act({do: 'disconnect', box: wire.box.id, port: wire.port.name})};
  return [
    {name: 'Add a node', keys: 'A', isEnabled: canEdit(), run: () => showPalette(at)},
    ...Object.values({...commands(), ...cut ? {remove: cut} : {}}),
    {name: 'Step out', keys: 'U', isEnabled: store.scope.length > 0, run: stepOut},
    {name: 'Fit', keys: 'F', isEnabled: true, run: () => drawing.fit()},
    {name: 'Tidy', keys: 'T', isEnabled: true, run: () => drawing.tidy()},
  ];
}

/**
 * Selects the nearest box in a direction.
 * @param {Point} direction
 * @param {boolean} adds
 */
function stepSelection(direction, adds) {
  const middleOf = (/** @type {string} */ id) => {
    const {x, y, width, height} = drawing.placeOf(id);
    return {x: x + width / 2, y: y + height / 2};
  };
  const current = store.selection.at(-1);
  const start = current ? middleOf(current) : undefined;
  const costs = drawing.boxes.map(({id}) => {
    const {x, y} = middleOf(id);
    if (!start) return {id, cost: y};
    const along = (x - start.x) * direction.x + (y - start.y) * direction.y;
    const across = Math.abs((x - start.x) * direction.y - (y - start.y) * direction.x);
    return {id, cost: along > 1 ? along + (direction.y ? 0.3 : 4) * across : Infinity};
  }).sort((a, b) => a.cost - b.cost);
  if (costs[0]?.cost < Infinity) select([...adds ? store.selection.filter(id => id !== costs[0].id) : [], costs[0].id]);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = nameOfKey(event).replace('Backspace', 'Delete');
  if (isTyping(event) || find('board-pane').hidden || (key === 'Enter' && event.target instanceof HTMLButtonElement)) return;
  const direction = {ArrowUp: {x: 0, y: -1}, ArrowDown: {x: 0, y: 1}, ArrowLeft: {x: -1, y: 0}, ArrowRight: {x: 1, y: 0}}[event.key];
  // The clipboard's keys come as events of their own.
  const command = /Ctrl\+[CV]/.test(key) ? undefined : allCommands(below(find('add'))).find(({keys}) => keys === key);
  if (!direction && !command?.isEnabled && key !== 'Escape') return;
  event.preventDefault();
  if (direction) stepSelection(direction, event.shiftKey);
  if (key === 'Escape') (store.selection.length > 0 || store.scope.length === 0 ? () => select([]) : stepOut)();
  command?.run();
}

/** @param {ClipboardEvent} event */
function onClipboard(event) {
  if (isTyping(event) || (event.type !== 'paste' && (String(getSelection()) || !copiedText()))) return;
  event.preventDefault();
  if (event.type === 'paste') act({do: 'paste', text: event.clipboardData?.getData('text/plain') ?? ''});
  if (event.type !== 'paste') event.clipboardData?.setData('text/plain', copiedText());
  if (event.type === 'cut') commands().remove.run();
}

export function startBoard() {
  const frame = find('frame');
  const chooseWire = (/** @type {import('./drawing.js').Wire} */ wire) => {
    select([]);
    drawing.showSelection(chosenWire = wire);
  };
  listenToPointer(drawing, chooseWire);
  frame.addEventListener('pointerdown', () => getSelection()?.removeAllRanges());
  frame.ondblclick = event => {
    const {box} = drawing.partOf(event.target);
    if (box?.opens) stepInto(box);
    if (!box && canEdit()) showPalette({x: event.clientX, y: event.clientY});
  };
  frame.oncontextmenu = event => {
    event.preventDefault();
    const {box, wire} = drawing.partOf(event.target);
    if (box && !store.selection.includes(box.id)) select([box.id]);
    if (wire) chooseWire(wire);
    const at = {x: event.clientX, y: event.clientY};
    showMenu(allCommands(at), at);
  };
  const fromBoard = (/** @type {() => unknown} */ action) => () => {
    frame.focus();
    action();
  };
  find('add').onclick = fromBoard(() => showPalette(below(find('add'))));
  find('fit').onclick = fromBoard(() => drawing.fit());
  find('more').onclick = fromBoard(() => showMenu(allCommands(below(find('add'))), below(find('more'))));
  addEventListener('keydown', onKey);
  for (const type of /** @type {const} */ (['copy', 'cut', 'paste'])) document.addEventListener(type, onClipboard);
  watch(['board', 'selection'], show);
  watch(['board'], showTrail);
  watch(['state'], () => drawing.showProgress());
}

// What can be done with the selection: by a key, from the menu, or from the panel.

import {askName} from '../dialogs.js';
import {tell} from '../notices.js';
import {act, canEdit, go, select, selectedBoxes, store} from '../store.js';
import {isBypassed} from './progress.js';

/** @typedef {{name: string, keys: string, isEnabled: boolean, run: () => unknown}} Command */

function selectedNodes() {
  return selectedBoxes().filter(box => box.settings);
}

/** As the text has them. */
export function copiedText() {
  return selectedNodes().map(({lines}) => lines).join('');
}

/** @param {Box} box */
export function stepInto(box) {
  return go([...store.scope, box.name]);
}

export function stepOut() {
  return go(store.scope.slice(0, -1), [`node:${store.scope.at(-1)}`]);
}

/**
 * @param {string} id
 * @param {string} old
 */
export async function rename(id, old) {
  const name = await askName(`Rename ${old}`, old, 'Rename');
  if (name) await act({do: 'rename', box: id, name});
}

/** Gives the standard graph that the user is in a file of its own. */
export async function makeEditable() {
  const {scope, name: type} = store.board;
  // The outermost standard graph is the first that must be copied.
  while (store.board.readOnly) await stepOut();
  const [node] = selectedBoxes();
  const name = await askName('Name the copy', `my_${node?.type ?? type}`, 'Copy', 'It is saved beside the graph, as a .yaml file.');
  if (name && node) await act({do: 'detach', box: node.id, name: `${name.replace(/\.ya?ml$/, '')}.yaml`});
  await go(scope);
}

async function group() {
  const name = await askName('Name the sub-graph', 'part', 'Group', 'It is saved beside the graph, as a .yaml file.');
  if (name) await act({do: 'group', boxes: store.selection, name: name.replace(/\.ya?ml$/, '')});
}

async function pasteClipboard() {
  const text = await navigator.clipboard.readText().catch(() => tell('The browser keeps the clipboard to itself; press Ctrl+V.', true));
  if (text) await act({do: 'paste', text});
}

/**
 * Those that concern the selection.
 * @returns {Record<'enter' | 'rename' | 'bypass' | 'group' | 'loop' | 'copy' | 'paste' | 'remove' | 'all', Command>}
 */
export function commands() {
  const [first, second] = selectedBoxes();
  const own = selectedBoxes().filter(({kind}) => kind !== 'outer').map(({id}) => id);
  const nodes = selectedNodes().map(({id}) => id);
  const hasNodes = canEdit() && nodes.length > 0;
  return {
    enter: {name: 'Step into', keys: 'Enter', isEnabled: Boolean(first?.opens) && !second, run: () => stepInto(first)},
    rename: {name: 'Rename', keys: 'F2', isEnabled: canEdit() && own.length === 1 && !second && !first.implied, run: () => rename(first.id, first.name)},
    bypass: {name: hasNodes && selectedNodes().every(isBypassed) ? 'End bypass' : 'Bypass', keys: 'B', isEnabled: hasNodes, run: () => act({do: 'bypass', boxes: nodes})},
    group: {name: 'Group', keys: 'G', isEnabled: hasNodes, run: group},
    loop: {name: 'Put in a loop', keys: 'L', isEnabled: hasNodes, run: () => act({do: 'loop', boxes: nodes})},
    copy: {name: 'Copy', keys: 'Ctrl+C', isEnabled: nodes.length > 0, run: () => navigator.clipboard.writeText(copiedText())},
    paste: {name: 'Paste', keys: 'Ctrl+V', isEnabled: canEdit(), run: pasteClipboard},
    remove: {name: 'Delete', keys: 'Delete', isEnabled: canEdit() && own.length > 0, run: () => act({do: 'remove', boxes: own})},
    all: {name: 'Select all', keys: 'Ctrl+A', isEnabled: true, run: () => select(store.board.boxes?.filter(box => box.settings).map(({id}) => id) ?? [])},
  };
}

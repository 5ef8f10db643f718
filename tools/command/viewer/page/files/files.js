// The head of the page: opening, dropping and saving, and what is not saved.

import {post} from '../api.js';
import {ask} from '../dialogs.js';
import {find} from '../dom.js';
import {nameOfKey} from '../keys.js';
import {messageOf, tell} from '../notices.js';
import {canBeDefault} from '../panel/settings.js';
import {act, latestState, store, undo, watch} from '../store.js';
import {chooseAnything, chooseFile, chooseNewFile} from './chooser.js';

/** The server takes no larger request. */
const mostBytes = 256 << 20;
const meshNames = /\.(ply|obj|stl|off|gltf|glb|vtk|vtp|3mf)$/i;

/** What was last said of the result, and of which revision that is true. */
let news = {text: '', revision: -1, isOfSaving: false};

let resultSavedIn = -1;

/** @param {string} name Empty for a new graph. */
async function openGraph(name) {
  const {edited, hasPainting, revision} = await latestState();
  const answer = edited.length > 0 ? await ask(`Your changes to ${edited.join(' and ')} are not saved.`, 'Discard them', 'Save') : 'none';
  if (!answer || (answer === 'Save' && !await saveGraph())) return;
  if (hasPainting && resultSavedIn < revision && !await ask('What you have painted is saved only with the result.', 'Discard it')) return;
  await act({do: 'open', name});
}

/** @param {string | undefined} file */
async function openMesh(file) {
  if (file) await act({do: 'input', name: '', value: file});
}

async function openAnything() {
  const chosen = await chooseAnything();
  if (chosen) await (chosen.kind === 'graph' ? openGraph : openMesh)(chosen.path);
}

/**
 * A mesh may come with its materials and textures, and a graph with a mesh.
 * @param {File[]} files
 */
async function openDropped(files) {
  const graph = files.find(({name}) => /\.ya?ml$/i.test(name));
  const mesh = files.find(({name}) => meshNames.test(name));
  const large = files.find(({size}) => size > mostBytes);
  if (!graph && !mesh) throw new Error('That is neither a mesh nor a graph.');
  if (large) throw new Error(`${large.name} is too large to drop. Put it in one of the editor's folders, and open it there.`);
  const batch = String(Math.random());
  const paths = new Map();
  for (const file of files) paths.set(file, await post('drop', {batch, name: file.name}, new Blob([file], {type: 'application/octet-stream'})));
  if (graph) await openGraph(paths.get(graph));
  await openMesh(paths.get(mesh));
}

/** The controls of parameters do not change the file by themselves. Says whether to go on. */
async function offerDefaults() {
  const names = (await latestState()).parameters.filter(parameter => parameter.isChanged && canBeDefault(parameter)).map(({name}) => name);
  if (names.length === 0) return true;
  const answer = await ask(`You have set ${names.map(name => `\`${name}\``).join(', ')}. Should the file have that as its default?`, 'No', 'Make default');
  for (const name of answer === 'Make default' ? names : []) await act({do: 'default', name, scope: []});
  return Boolean(answer);
}

/** Says whether it was saved. */
async function saveGraph(asCopy = false) {
  if (!await offerDefaults()) return false;
  const {graph, hasPlace, isStandard, parameters} = await latestState();
  const apart = parameters.filter(({isChanged}) => isChanged).map(({name}) => `\`${name}\``).join(', ');
  const caveat = apart ? `The command has your values of ${apart}; the file does not.` : '';
  const suggestion = hasPlace || /\.ya?ml$/i.test(graph) ? graph : `${isStandard ? 'my_' : ''}${graph}.yaml`;
  const place = hasPlace && !asCopy ? {path: '', replaces: false} : await chooseNewFile('Save the graph', suggestion, 'graph');
  if (!place) return false;
  for (const agreed = place.replaces ? [place.path] : [];;) {
    const answer = await act({do: 'save', name: place.path, confirmed: agreed});
    if (answer?.wrote) tell(`Wrote ${answer.wrote.join(', ')}. ${answer.remark ?? ''} ${caveat}`);
    if (!answer?.exists) return Boolean(answer);
    if (!await ask(`${answer.exists} on the disk is not what was opened here. Replace it?`, 'Replace')) return false;
    agreed.push(answer.exists);
  }
}

/**
 * @param {string} text
 * @param {number} revision
 */
function report(text, revision, isOfSaving = true) {
  news = {text, revision, isOfSaving: isOfSaving || news.isOfSaving};
  show();
}

async function saveResult() {
  const {revision, hints} = await latestState();
  const lacking = hints.find(hint => hint.startsWith('Choose'));
  if (lacking) return tell(lacking, true);
  report('Saving…', revision);
  try {
    report(`Wrote ${(await post('save')).join(', ') || 'nothing'}.`, revision);
    resultSavedIn = revision;
  } catch (error) {
    report('Not saved', revision);
    tell(messageOf(error), true);
  }
}

async function copyCommand() {
  const {edited, hasPlace, isStandard} = await latestState();
  // The command runs the file, and not what is in the page.
  const mustSave = edited.length > 0 || !(hasPlace || isStandard);
  if (mustSave && !(await ask('The command needs the graph as a file.', 'Save the graph') && await saveGraph())) return;
  const {command, revision, hasPainting} = await latestState();
  if (hasPainting && resultSavedIn < revision) tell('The command reads what you have painted from a file. Press Save result to write that.');
  await navigator.clipboard.writeText(command).then(() => report('Copied.', revision, false), () => tell(command));
}

function show() {
  const {graph, edited, conflicts, canUndo, canRedo, revision} = store.state;
  document.title = `${edited.length > 0 ? '• ' : ''}${graph} · facetflow`;
  find('title').textContent = graph;
  find('edited').textContent = edited.length > 0 ? 'Edited' : '';
  find('edited').title = `Not saved: ${edited.join(', ')}`;
  find('undo', HTMLButtonElement).disabled = !canUndo && store.moves.length === 0;
  find('redo', HTMLButtonElement).disabled = !canRedo;
  find('conflict').hidden = conflicts.length === 0;
  find('conflict-text').textContent = `${conflicts.join(' and ')} has changed on the disk, and you have edits that are not saved.`;
  const isCurrent = news.revision >= revision;
  find('saved').textContent = find('saved').title = isCurrent ? news.text : news.isOfSaving ? 'Not saved' : '';
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = nameOfKey(event);
  const {target} = event;
  // A box for a value has an undo of its own.
  const isInBox = target instanceof Element && target.matches('#panel :is(textarea, input[type=text])');
  const redo = isInBox ? undefined : () => act({do: 'redo'});
  const run = {'Ctrl+S': saveGraph, 'Ctrl+Shift+S': () => saveGraph(true), 'Ctrl+O': openAnything, 'Ctrl+Z': isInBox ? undefined : undo, 'Ctrl+Shift+Z': redo, 'Ctrl+Y': redo}[key];
  if (!run || document.querySelector('dialog')) return;
  event.preventDefault();
  event.stopPropagation();
  // Leaving a box sends what was typed in it.
  if (key.endsWith('S') && target instanceof HTMLElement && target.closest('#panel')) target.blur();
  run();
}

/** @param {DragEvent} event */
function onDrag(event) {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.toggle('dropping', event.type === 'dragover' || (event.type === 'dragleave' && Boolean(event.relatedTarget)));
  if (event.type === 'drop') openDropped([...event.dataTransfer.files]).catch(error => tell(error.message, true));
}

export function startFiles() {
  const clicks = {
    'new': () => openGraph(''),
    'open': openAnything,
    'open-mesh': async () => openMesh(await chooseFile('Open a mesh', ['mesh'])),
    'save-graph': () => saveGraph(),
    'save-copy': () => saveGraph(true),
    undo,
    'redo': () => act({do: 'redo'}),
    'copy': copyCommand,
    'save': saveResult,
    'load-theirs': () => act({do: 'settle', keep: false}),
    'keep-mine': () => act({do: 'settle', keep: true}),
  };
  for (const [id, action] of Object.entries(clicks)) find(id).onclick = action;
  addEventListener('keydown', onKey, {capture: true});
  for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) addEventListener(type, onDrag);
  watch(['state', 'selection'], show);
}

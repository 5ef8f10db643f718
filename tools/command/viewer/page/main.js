// Follows the server's state, and hands each part of it to the part of the page that shows it.

import {Changes, forgetOldBlobs, post, request} from './api.js';
import {Brush} from './brush.js';
import {Controls} from './controls.js';
import {fill, find, make} from './dom.js';
import {GraphView} from './graph.js';
import {Stage} from './stage.js';

const coloringMenu = find('coloring', HTMLSelectElement);
const changes = new Changes(showFailure);
const controls = new Controls(find('parameters'), (name, text) => changes.send('parameter', name, text));
const graph = new GraphView(node => changes.send('inspect', node));
const stage = openStage();
const brush = stage && new Brush(stage, (name, mask) => changes.send('selection', name, mask), showPictures);

/** @type {State} */
let state = {version: 0, graph: '', running: true, change: 0};
let chosenColoring = '';
let hasCamera = false;
/** Pictures are loaded one after another, so that an old one never overtakes a new one. */
let pictures = Promise.resolve();

function openStage() {
  try {
    return new Stage(find('canvas', HTMLCanvasElement));
  } catch {
    find('after-title').before(make('p', {className: 'error'}, 'This browser has no WebGL, so there are no pictures.'));
    return null;
  }
}

/** @param {unknown} error */
function showFailure(error) {
  showMessages([error instanceof Error ? error.message : String(error)], []);
}

/**
 * @param {string[]} errors
 * @param {string[]} warnings
 */
function showMessages(errors, warnings) {
  fill(find('messages'), [errors, warnings], () => [
    ...errors.map(text => make('p', {className: 'error'}, text)),
    ...warnings.map(text => make('p', {className: 'warning'}, text)),
  ]);
}

function showText() {
  const values = state.values ?? [];
  document.title = `${state.graph} · facetflow`;
  find('title').textContent = state.graph;
  find('description').textContent = state.description ?? '';
  fill(find('command'), state.command ?? '', () => [new Text(state.command)]);
  find('status').textContent = state.running ? 'Running…' :
    state.errors?.length ? 'Failed' : `Ran in ${Math.round(1000 * (state.seconds ?? 0))} ms`;
  find('save', HTMLButtonElement).disabled = find('copy', HTMLButtonElement).disabled = Boolean(state.errors?.length);
  find('after-title').textContent = state.inspected || 'After';
  find('back').hidden = !state.inspected;
  find('values-title').hidden = values.length === 0;
  fill(find('values'), values, () => values.flatMap(({name, text}) => [make('dt', {}, name), make('dd', {}, text)]));
  showMessages(state.errors ?? [], state.warnings ?? []);
}

/** @param {Coloring['legend']} legend */
function showLegend(legend) {
  find('legend').hidden = !legend;
  if (!legend) return;
  find('legend-bottom').textContent = legend.bottom;
  find('legend-top').textContent = legend.top;
  find('legend-title').textContent = legend.title;
  find('legend-bar').style.background = `linear-gradient(to right, ${legend.stops.map(color => `rgb(${color})`)})`;
}

async function loadPictures() {
  const {before, after, selections, change, home} = state;
  if (!stage || !brush) return;
  const colorings = [...after?.colorings ?? [], ...before?.colorings ?? []];
  const names = [...new Set(colorings.map(({name}) => name))];
  fill(coloringMenu, names, () => [new Option('none', ''), ...names.map(name => new Option(name, name))]);
  const coloring = colorings.find(({name}) => name === chosenColoring);
  coloringMenu.value = coloring?.name ?? '';
  showLegend(coloring?.legend);
  const counts = before && after && before.faces !== after.faces ? [before.faces, after.faces] : [];
  ['before-faces', 'after-faces'].forEach((id, side) => {
    find(id).textContent = counts.length ? `: ${counts[side].toLocaleString('en')} faces` : '';
  });
  if (home && !hasCamera) stage.goHome(home);
  hasCamera ||= Boolean(home);
  find('up').textContent = home ? `Up is ${home.words}` : '';

  if (before) await brush.show(selections ?? [], before, changes.settled);
  const look = {textured: find('textured', HTMLInputElement).checked, wireframe: find('wireframe', HTMLInputElement).checked};
  const painted = brush.isVisible ? {name: JSON.stringify(selections), byFace: false, colors: ''} : undefined;
  const chosenIn = (/** @type {State['before']} */ scene) => scene?.colorings.find(({name}) => name === chosenColoring);
  const [left, right] = await Promise.all([
    stage.before.show(before, {...look, coloring: painted ?? chosenIn(before)}),
    stage.after.show(after, {...look, coloring: chosenIn(after)}),
  ]);
  if (left && before && painted) brush.tint();
  if (left || right) stage.redraw();
  document.body.dataset.change = String(change);
}

function showPictures() {
  pictures = pictures.then(loadPictures).catch(showFailure);
  return pictures;
}

async function follow() {
  for (;;) {
    const last = state;
    state = await (await request(`state?known=${state.version}`)).json();
    changes.reached(state.change);
    if (state.inspected !== last.inspected) chosenColoring = state.after?.suggested ?? '';
    showText();
    controls.show(state.parameters ?? [], changes.settled, state.extent);
    graph.show(state);
    if (state.change === last.change) continue;
    await showPictures();
    forgetOldBlobs(state);
  }
}

/** @param {Promise<string>} action */
async function tell(action) {
  find('saved').textContent = await action.catch(error => `Failed: ${error.message}`);
}

coloringMenu.onchange = () => {
  chosenColoring = coloringMenu.value;
  showPictures();
};
find('textured').onchange = find('wireframe').onchange = showPictures;
find('home').onclick = () => state.home && stage?.goHome(state.home);
find('back').onclick = () => changes.send('inspect', '');
find('save').onclick = () => tell(post('save').then(files => `Wrote ${files.join(', ') || 'nothing'}.`));
find('copy').onclick = () => tell(navigator.clipboard.writeText(state.command ?? '').then(() => 'Copied.'));
follow().catch(() => showFailure('The viewer has ended. Start it again for a new address.'));

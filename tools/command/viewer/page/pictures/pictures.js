// The two pictures, and the bar above them.

import {forgetOldBlobs, post} from '../api.js';
import {fill, find, make} from '../dom.js';
import {tell} from '../notices.js';
import {look, outbox, select, store, watch} from '../store.js';
import {Brush} from './brush.js';
import {showSheet} from './sheet.js';
import {Stage} from './stage.js';

const coloringMenu = find('coloring', HTMLSelectElement);
const stage = openStage();
const brush = stage && new Brush(stage, (name, mask) => outbox.add(() => post('selection', {name}, mask), `paint ${name}`), showPictures);

/** The colouring that the user has chosen, and that which shows a node's field. */
let chosen = {own: '', suggested: ''};
let shown = {change: -1, subject: '', home: ''};
/** Pictures are loaded one after another, so that an old one never overtakes a new one. */
let pictures = Promise.resolve();

function openStage() {
  try {
    return new Stage(find('canvas', HTMLCanvasElement));
  } catch {
    find('up').before(make('p', {className: 'error'}, 'This browser has no WebGL, so there are no pictures.'));
    return null;
  }
}

/**
 * @param {HTMLElement} element
 * @param {Coloring['legend']} legend
 */
function showLegend(element, legend) {
  element.hidden = !legend;
  if (!legend) return;
  // How far the values go beyond an end may take a line of its own.
  const label = (/** @type {string} */ className, /** @type {string} */ text) =>
    make('span', {className}, ...text.split(/(\(.*\))/).map((part, i) => i % 2 ? make('span', {className: 'beyond muted'}, part) : part));
  const ramp = make('span', {className: 'ramp'});
  ramp.style.background = `linear-gradient(to right, ${legend.stops.map(color => `rgb(${color})`)})`;
  element.replaceChildren(make('span', {className: 'title'}, legend.title), ramp,
      label('bottom', legend.bottom), label('top', legend.top));
}

/** @param {State} state */
function showCaptions({before, after, inspected, standIn, home, items}) {
  const differ = before && after && before.faces !== after.faces && find('sheet').hidden;
  find('before-faces').textContent = differ ? `: ${before.faces.toLocaleString('en')} faces` : '';
  find('after-faces').textContent = differ ? `: ${after.faces.toLocaleString('en')} faces` : '';
  find('after-title').textContent = inspected || (standIn ? `As far as ${standIn}` : 'After');
  find('back').hidden = !inspected;
  find('up').textContent = home && before ? `Up is ${home.words}` : '';
  find('items').hidden = !items;
  if (!items) return;
  const slider = Object.assign(find('item', HTMLInputElement), {max: String(items.count - 1)});
  if (outbox.isSettled) slider.value = String(items.shown);
  const role = !items.areLevels ? '' : items.shown === 0 ? ', the base' : items.shown === items.count - 1 ? ', the original' : '';
  find('item-name').textContent = `${items.areLevels ? 'Level' : 'Entry'} ${items.shown}${role}`;
}

async function loadPictures() {
  const {state} = store;
  const {before, after, selections, home} = state;
  const suggested = after?.suggested ?? before?.suggested ?? '';
  const subject = JSON.stringify([state.inspected, suggested]);
  if (subject !== shown.subject) chosen.suggested = suggested;
  const isCovered = showSheet(state);
  showCaptions(state);
  find('empty').hidden = Boolean(before) || Boolean(state.values?.length) || state.change === 0;
  const names = [...new Set([...after?.colorings ?? [], ...before?.colorings ?? []].map(({name}) => name))];
  fill(coloringMenu, names, () => [new Option('Colour: none', ''), ...names.map(name => new Option(name, name))]);
  coloringMenu.value = [chosen.suggested, chosen.own].find(name => names.includes(name)) ?? '';
  const [left, right] = [before, after].map(scene => scene?.colorings.find(({name}) => name === coloringMenu.value));
  showLegend(find('before-legend'), left?.legend);
  showLegend(find('legend'), isCovered ? undefined : right?.legend);
  // The camera stays as the user has left it, until there is another mesh.
  const frame = JSON.stringify([home, state.files.find(({isInput}) => isInput)?.file]);
  if (home && frame !== shown.home) stage?.goHome(home);
  shown = {...shown, subject, home: frame};
  if (stage && brush) {
    if (before) await brush.show(selections ?? [], before, outbox.isSettled);
    const style = {textured: find('textured', HTMLInputElement).checked, wireframe: find('wireframe', HTMLInputElement).checked};
    const painted = brush.isVisible ? {name: JSON.stringify(selections), byFace: false, colors: ''} : undefined;
    const changed = await Promise.all([stage.before.show(before, {...style, coloring: painted ?? left}), stage.after.show(after, {...style, coloring: right})]);
    if (changed[0] && before && painted) brush.tint();
    if (changed.some(Boolean)) stage.redraw();
  }
  forgetOldBlobs(store.state);
  document.body.dataset.change = String(state.change);
}

function showPictures() {
  const {change} = store.state;
  // The server keeps the arrays of its last two runs only.
  pictures = pictures.then(loadPictures).catch(error => change === store.state.change ? tell(String(error), true) : undefined);
}

function show() {
  const {running, failures, errors, seconds = 0, change} = store.state;
  const time = seconds < 1 ? `${Math.round(1000 * seconds)} ms` : `${seconds.toFixed(1)} s`;
  find('status').textContent = running ? 'Running…' : failures?.length ? 'Failed' : errors?.length ? 'Mistakes' : time;
  if (change !== shown.change) showPictures();
  shown.change = change;
}

export function startPictures() {
  coloringMenu.onchange = () => {
    chosen = {own: coloringMenu.value, suggested: ''};
    showPictures();
  };
  find('textured').onchange = find('wireframe').onchange = showPictures;
  find('home').onclick = () => store.state.home && stage?.goHome(store.state.home);
  find('back').onclick = () => select([]);
  find('item').oninput = () => look({item: find('item', HTMLInputElement).value});
  watch(['state'], show);
}

// A control for each parameter of the graph, or of the node that is selected.

import {rename} from '../board/commands.js';
import {fill, find, link, make, prose} from '../dom.js';
import {chooseFile, chooseNewFile} from '../files/chooser.js';
import {act, nodeType, outbox, store} from '../store.js';
import {isOn} from '../wire_types.js';
import {controlFor, isReference, numbersIn, shapeOf} from './controls.js';

/**
 * A parameter, with what can be done to it.
 * @typedef {{parameter: Parameter, label: string, heading?: string, actions: [string, () => unknown][],
 *     set: import('./controls.js').Setter, pick: (path: string) => unknown}} Setting
 */

/** @type {{control: import('./controls.js').Control, box: HTMLElement, actions: HTMLElement}[]} */
let rows = [];

/**
 * Whether a value does the same as its default as when it is given.
 * @param {Parameter} parameter
 */
export function canBeDefault({replaces, mattersIfGiven}) {
  return replaces.length === 0 && !mattersIfGiven;
}

/**
 * @param {Parameter} parameter
 * @returns {Setting}
 */
function ofGraph(parameter) {
  const {name, isChanged, isGiven, exposedBy} = parameter;
  const set = (/** @type {string} */ value, slides = false) => act({do: 'parameter', name, value, slides}, slides ? `parameter ${name}` : '');
  /** @type {Setting['actions']} */
  const actions = [];
  if (isGiven && canBeDefault(parameter)) actions.push(['Make default', () => act({do: 'default', name, scope: []})]);
  if (isChanged) actions.push(['Reset', () => set('')]);
  if (!isGiven && !exposedBy && !store.state.isStandard && !store.board.file)
    actions.push(['Rename', () => rename(`param:${name}`, name)], ['Remove', () => act({do: 'remove', boxes: [`param:${name}`]})]);
  return {parameter, label: name, heading: exposedBy ? 'More parameters' : 'Parameters', actions, set, pick: set};
}

/**
 * @param {Box} box
 * @param {Parameter} declared
 * @returns {Setting}
 */
function ofNode(box, declared) {
  const {name} = declared;
  const written = box.settings && Object.hasOwn(box.settings, name) ? box.settings[name] : undefined;
  const value = written ?? (isOn(box.settings?.expose ?? '') ? `$${name}` : declared.value);
  const set = (/** @type {string} */ text, slides = false) => act({do: 'set', box: box.id, name, value: text, slides}, slides ? `set ${box.id} ${name}` : '');
  const shared = store.board.file ? undefined : store.state.parameters.find(other => `$${other.name}` === value);
  if (shared) {
    const setting = ofGraph(shared);
    const actions = setting.actions.filter(([action]) => action === 'Reset');
    if (written) actions.push(['Unlink', () => set(shared.value)]);
    return {...setting, label: `${name} = ${value}`, heading: 'Settings', actions};
  }
  /** @type {Setting['actions']} */
  const actions = written === undefined ? [] : [['Reset', () => set('')]];
  if (!isReference(value)) actions.unshift(['Make parameter', () => act({do: 'promote', box: box.id, name})]);
  return {
    parameter: {...declared, value, isGiven: written !== undefined, entries: written === undefined ? declared.entries : box.entries?.[name] ?? []},
    label: name, heading: 'Settings', actions: store.board.readOnly ? [] : actions, set,
    pick: path => act({do: 'set', box: box.id, name, value: path, isPicked: true}),
  };
}

/** @param {Box} [box] */
function settingsOf(box) {
  const {parameters} = store.state;
  if (!box) return parameters.map(ofGraph);
  if (box.kind !== 'node') return [];
  if (box.implied) return store.board.file ? [] : parameters.filter(({exposedBy}) => exposedBy === box.type).map(ofGraph);
  const isWired = (/** @type {Parameter} */ {name}) =>
    box.inputs.some(port => port.name === name) || (name === 'times' && box.type === 'repeat' && Boolean(box.settings?.over));
  return (nodeType(box.type)?.params ?? []).filter(param => !isWired(param)).map(param => ofNode(box, param));
}

/**
 * Whether another takes its place, or may and it has not been given.
 * @param {Parameter} parameter
 * @param {Parameter[]} all
 */
function isOutOfEffect({name, isGiven, mattersIfGiven}, all) {
  return all.some(other => other.replaces.includes(name) && (other.isGiven || (mattersIfGiven && !isGiven)));
}

/** @param {Setting} setting */
async function pickFile({parameter, pick}) {
  const isMesh = parameter.extensions.includes('.obj');
  const suggestion = parameter.value || `result${isMesh ? '.ply' : parameter.extensions[0] ?? '.txt'}`;
  const path = parameter.type === 'input_file' ? await chooseFile(`Choose ${parameter.name}`, ['mesh', 'other']) :
    (await chooseNewFile(`Name ${parameter.name}`, suggestion, isMesh ? 'mesh' : 'other'))?.path;
  if (path) pick(path);
}

/**
 * @param {Setting} setting
 * @param {import('./controls.js').Surroundings} surroundings
 */
function makeRow(setting, surroundings) {
  const {parameter, label, set} = setting;
  const control = controlFor(parameter, set, surroundings);
  control.show(parameter.value, parameter.entries);
  const actions = make('span', {className: 'row'});
  const box = make('fieldset', {disabled: store.board.readOnly && setting.heading === 'Settings'},
      make('legend', {}, make('span', {className: 'label'}, label), actions), ...control.elements,
      parameter.type.endsWith('_file') ? link('Choose…', () => pickFile(setting)) : '',
      make('p', {className: 'muted'}, ...prose(`${parameter.help}${parameter.unit ? ` In ${parameter.unit}.` : ''}`)));
  return {control, box, actions};
}

/** @param {Box[]} selected */
export function showSettings(selected) {
  const settings = selected.length > 1 ? [] : settingsOf(selected[0]);
  const all = settings.map(({parameter}) => parameter);
  const extent = all.some(({isWidth}) => isWidth) ? store.state.extent : undefined;
  const scales = all.map(({canResize, value}) => canResize && value.includes('[') ? numbersIn(value).length : 0).find(Boolean);
  const owner = [selected[0]?.fullName, store.state.opening, store.board.readOnly];
  fill(find('parameters'), [owner, all.map(shapeOf), settings.map(({label}) => label), extent], () => {
    rows = settings.map(setting => makeRow(setting, {extent, scales}));
    return rows.flatMap(({box}, i) => settings[i].heading !== settings[i - 1]?.heading ? [make('h3', {}, settings[i].heading ?? ''), box] : [box]);
  });
  settings.forEach(({parameter, actions}, i) => {
    const row = rows[i];
    row.box.classList.toggle('replaced', isOutOfEffect(parameter, all));
    row.actions.classList.toggle('on-demand', !parameter.isGiven);
    fill(row.actions, [actions.map(([name]) => name), parameter.value], () =>
      actions.map(([name, run]) => Object.assign(link(name, run), {ariaLabel: `${name} ${parameter.name}`})));
    // Until the server has caught up, a control knows better.
    if (outbox.isEmpty && store.state.revision >= store.board.revision) row.control.show(parameter.value, parameter.entries);
  });
}

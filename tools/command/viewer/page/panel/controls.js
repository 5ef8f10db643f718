// The control that suits a parameter. Values travel as the YAML text of a command line.

import {link, make} from '../dom.js';
import {isOn} from '../wire_types.js';
import {finerWidth, spreadWidths, widthTrack} from './widths.js';

/** @typedef {{elements: HTMLElement[], show: (text: string, entries?: Parameter[][]) => void}} Control */
/** @typedef {(text: string, slides?: boolean) => unknown} Setter */
/**
 * How a slider's places stand for values.
 * @typedef {{range: {min: string, max: string, step: string}, placeOf: (value: number) => number, valueAt: (place: number) => number}} Track
 */
/** @typedef {{extent?: Extent, scales?: number}} Surroundings What a control of widths needs to know. */

/**
 * The numbers in "2" or "[1, 1.5]"; none if the text is anything else.
 * @param {string} text
 */
export function numbersIn(text) {
  const numbers = text.replace(/^\s*\[(.*)\]\s*$/, '$1').split(',').map(word => word.trim() ? Number(word) : NaN);
  return numbers.every(Number.isFinite) ? numbers : [];
}

/**
 * Declared limits are often vast, so a slider covers what lies around the initial value, or the
 * first that an optional parameter is given. The box beside it takes any number.
 * @param {Parameter} parameter
 */
function sliderRange(parameter) {
  const initial = numbersIn(parameter.initial || parameter.value);
  const size = Math.max(...initial.map(Math.abs), ...numbersIn(parameter.value).map(value => Math.abs(value) / 3)) || 1;
  const step = /integer/.test(parameter.type) ? 1 : 10 ** Math.floor(Math.log10(size / 10));
  const least = (parameter.min ?? -Infinity) + (parameter.minIsAllowed ? 0 : step);
  const lowest = Math.max(least, Math.min(...initial) < 0 ? -3 * size : 0);
  const snapped = (/** @type {number} */ value) => String(Number((Math.ceil(value / step - 1e-9) * step).toPrecision(6)));
  const highest = Math.min(parameter.max ?? Infinity, Math.max(3 * size, lowest + 10 * step));
  return {min: snapped(lowest), max: String(highest), step: String(step)};
}

/**
 * @param {Parameter} parameter
 * @param {number} length
 * @param {() => void} grow
 * @param {() => void} shrink
 */
function resizeButtons({name}, length, grow, shrink) {
  return make('div', {className: 'row resize'}, Object.assign(link('One more', grow), {ariaLabel: `one more of ${name}`}),
      Object.assign(link('One fewer', shrink), {ariaLabel: `one fewer of ${name}`, hidden: length < 2}));
}

/**
 * Whether it is a list of maps that all have the same keys.
 * @param {Parameter} parameter
 */
function hasLikeEntries(parameter) {
  return new Set(parameter.entries.map(settings => String(settings.map(({name}) => name)))).size === 1;
}

/**
 * What decides which controls a parameter has, which is all but its values.
 * @param {Parameter} parameter
 * @returns {unknown}
 */
export function shapeOf(parameter) {
  const {value, entries, choices} = parameter;
  const form = [numbersIn(value).length, value.includes('['), Boolean(value), choices.includes(value), isReference(value)];
  return {...parameter, isGiven: null, isChanged: null, value: form, entries: entries.map(settings => settings.map(shapeOf))};
}

/** @param {string} value */
export function isReference(value) {
  return /^\$[^$]/.test(value);
}

/**
 * @param {Parameter} parameter
 * @param {Setter} set
 * @param {Extent} [extent]
 * @returns {Control}
 */
function sliders(parameter, set, extent) {
  /** @type {Track} */
  const track = parameter.isWidth && extent ? widthTrack(extent) : {range: sliderRange(parameter), placeOf: Number, valueAt: Number};
  const isList = parameter.value.includes('[');
  const rows = numbersIn(parameter.value).map((_, i) => {
    const ariaLabel = isList ? `${parameter.name} ${i + 1}` : parameter.name;
    return {
      slider: make('input', {type: 'range', ariaLabel, ...track.range}),
      box: make('input', {type: 'number', ariaLabel, step: 'any'}),
    };
  });
  const shown = rows.map(() => NaN);
  const values = () => rows.map(row => row.box.value);
  const send = (slides = false) => set(isList ? `[${values()}]` : String(values()), slides);
  for (const {slider, box} of rows) {
    slider.oninput = () => { box.value = String(track.valueAt(Number(slider.value))); send(true); };
    box.onchange = () => { slider.value = String(track.placeOf(Number(box.value))); send(); };
  }
  const elements = rows.map(row => make('div', {className: 'row'}, row.slider, row.box));
  if (isList && parameter.canResize) {
    elements.push(resizeButtons(parameter, rows.length,
        () => set(`[${values()},${parameter.isWidth ? finerWidth(values().map(Number)) : 1}]`), () => set(`[${values().slice(0, -1)}]`)));
  }
  return {
    elements,
    show: text => numbersIn(text).slice(0, rows.length).forEach((value, i) => {
      if (shown[i] === value && document.activeElement === rows[i].box) return;  // It is being typed in.
      rows[i].slider.value = String(track.placeOf(shown[i] = value));
      rows[i].box.value = String(value);
    }),
  };
}

/**
 * A control for each setting of each map in a list.
 * @param {Parameter} parameter
 * @param {Setter} set
 * @returns {Control}
 */
function entryControls(parameter, set) {
  const values = parameter.entries.map(settings => settings.map(({value}) => value));
  const asWord = (/** @type {string} */ text) => /^[\w.+-]+$/.test(text) ? text : JSON.stringify(text);
  const send = (rows = values, slides = false) => set(`[${rows.map(row =>
    `{${row.map((value, k) => `${asWord(parameter.entries[0][k].name)}: ${asWord(value)}`).join(', ')}}`).join(', ')}]`, slides);
  const controls = parameter.entries.map((settings, i) => settings.map((setting, k) =>
    controlFor({...setting, name: `${parameter.name} ${i + 1} ${setting.name}`}, (text, slides) => {
      values[i][k] = text;
      send(values, slides);
    })));
  const elements = parameter.entries.map((settings, i) => make('div', {className: 'entry'},
      make('span', {className: 'muted'}, String(i + 1)),
      make('div', {}, ...settings.map(({name, help}, k) =>
        make('div', {className: 'setting', title: help}, make('span', {}, name), ...controls[i][k].elements)))));
  elements.push(resizeButtons(parameter, values.length, () => send([...values, values[values.length - 1]]), () => send(values.slice(0, -1))));
  return {
    elements,
    show: (_, entries = []) => entries.forEach((settings, i) => settings.forEach(({value}, k) => {
      controls[i][k].show(values[i][k] = value);
    })),
  };
}

/**
 * A box to type in, which hands its text over at Enter, or when it is left.
 * @param {Parameter} parameter
 * @param {Setter} set
 * @returns {Control}
 */
function textBox(parameter, set) {
  const properties = {ariaLabel: parameter.name, placeholder: parameter.required ? 'needed' : 'not set', spellcheck: false};
  const isNumber = /^(number|integer)$/.test(parameter.type) && !parameter.value;
  const field = isNumber ? make('input', {...properties, type: 'number', step: 'any'}) :
    make('textarea', {...properties, rows: Math.ceil(parameter.value.length / 30) || 1});
  let sent = parameter.value;
  const send = () => field.value !== sent && set(sent = field.value);
  field.onchange = send;
  field.onkeydown = event => {
    if (event.key !== 'Enter' || event.shiftKey) return;
    event.preventDefault();
    send();
  };
  return {
    elements: [field],
    show: text => {
      if (text !== sent || document.activeElement !== field) field.value = sent = text;
      field.classList.toggle('needed', parameter.required && !text);
    },
  };
}

/**
 * @param {Parameter} parameter
 * @param {Setter} set
 * @param {Surroundings} surroundings
 * @returns {Control}
 */
export function controlFor(parameter, set, {extent, scales = 3} = {}) {
  const {name: ariaLabel, type, value} = parameter;
  if (parameter.isWidth && !value && extent) {
    const isList = type.startsWith('list');
    const button = link(isList ? 'Set a width for each scale' : 'Set a width', () => set(isList ? `[${spreadWidths(extent, scales)}]` : String(spreadWidths(extent, 1))));
    return {elements: [Object.assign(button, {ariaLabel: `set ${ariaLabel}`})], show: () => {}};
  }
  if (hasLikeEntries(parameter)) return entryControls(parameter, set);
  if (type === 'boolean' && parameter.initial && !isReference(value)) {
    const box = make('input', {type: 'checkbox', ariaLabel});
    box.onchange = () => set(String(box.checked));
    return {elements: [box], show: text => { box.checked = isOn(text); }};
  }
  const choices = type === 'boolean' ? ['true', 'false'] : parameter.choices;
  if (choices.length > 0 && !type.startsWith('list') && (!value || choices.includes(value))) {
    const menu = make('select', {ariaLabel}, ...parameter.initial ? [] : [new Option('not set', '')], ...choices.map(choice => new Option(choice)));
    menu.onchange = () => set(menu.value);
    return {elements: [menu], show: text => { menu.value = text; }};
  }
  return !/text|file|amount/.test(type) && numbersIn(value).length > 0 ? sliders(parameter, set, extent) : textBox(parameter, set);
}

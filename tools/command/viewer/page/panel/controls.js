// One control for each of the graph's parameters. Values travel as the YAML text of a command line.

import {fill, make} from './dom.js';
import {finerWidth, spreadWidths, widthTrack} from './widths.js';

/** @typedef {{elements: HTMLElement[], show: (text: string, entries?: Parameter[][]) => void}} Control */
/** @typedef {(text: string) => void} Setter */
/**
 * How a slider's places stand for values.
 * @typedef {{range: {min: string, max: string, step: string}, placeOf: (value: number) => number, valueAt: (place: number) => number}} Track
 */
/**
 * What a control of widths needs to know. `resized` is told when a list gains or loses an entry.
 * @typedef {{extent?: Extent, scales?: number, resized?: (change: number) => void}} Surroundings
 */

/**
 * The numbers in "2" or "[1, 1.5]"; none if the text is anything else.
 * @param {string} text
 */
function numbersIn(text) {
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
  const size = Math.max(...initial.map(Math.abs)) || 1;
  const step = /integer/.test(parameter.type) ? 1 : 10 ** Math.floor(Math.log10(size / 10));
  const least = (parameter.min ?? -Infinity) + (parameter.minIsAllowed ? 0 : step);
  const lowest = Math.max(least, Math.min(...initial) < 0 ? -3 * size : 0);
  const snapped = (/** @type {number} */ value) => String(Number((Math.ceil(value / step - 1e-9) * step).toPrecision(6)));
  const highest = Math.min(parameter.max ?? Infinity, Math.max(3 * size, lowest + 10 * step));
  return {min: snapped(lowest), max: String(highest), step: String(step)};
}

/**
 * @param {number} length
 * @param {() => void} grow
 * @param {() => void} shrink
 */
function resizeButtons(length, grow, shrink) {
  return make('div', {},
      make('button', {onclick: grow}, 'one more'), make('button', {onclick: shrink, hidden: length < 2}, 'one fewer'));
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
function shapeOf(parameter) {
  return {...parameter, value: numbersIn(parameter.value).length, entries: parameter.entries.map(settings => settings.map(shapeOf))};
}

/**
 * A list with one entry more or fewer.
 * @param {Parameter} parameter
 * @param {number[]} values
 * @param {number} change
 */
function resizedText(parameter, values, change) {
  return `[${change > 0 ? [...values, parameter.isWidth ? finerWidth(values) : 1] : values.slice(0, -1)}]`;
}

/**
 * @param {Parameter} parameter
 * @param {Setter} set
 * @param {Surroundings} surroundings
 * @returns {Control}
 */
function sliders(parameter, set, {extent, resized}) {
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
  const send = () => {
    const text = rows.map(row => row.box.value).join(',');
    set(isList ? `[${text}]` : text);
  };
  for (const {slider, box} of rows) {
    slider.oninput = () => { box.value = String(track.valueAt(Number(slider.value))); send(); };
    box.onchange = () => { slider.value = String(track.placeOf(Number(box.value))); send(); };
  }
  const elements = rows.map(row => make('div', {className: 'row'}, row.slider, row.box));
  if (isList && parameter.canResize) {
    const resize = (/** @type {number} */ change) => {
      set(resizedText(parameter, rows.map(row => Number(row.box.value)), change));
      resized?.(change);
    };
    elements.push(resizeButtons(rows.length, () => resize(1), () => resize(-1)));
  }
  return {
    elements,
    show: text => numbersIn(text).slice(0, rows.length).forEach((value, i) => {
      rows[i].slider.value = String(track.placeOf(value));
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
  const send = (rows = values) => set(`[${rows.map(row =>
    `{${row.map((value, k) => `${asWord(parameter.entries[0][k].name)}: ${asWord(value)}`).join(', ')}}`).join(', ')}]`);
  const controls = parameter.entries.map((settings, i) => settings.map((setting, k) =>
    controlFor({...setting, name: `${parameter.name} ${i + 1} ${setting.name}`}, text => {
      values[i][k] = text;
      send();
    })));
  const elements = parameter.entries.map((settings, i) => make('div', {className: 'entry'},
      make('span', {className: 'muted'}, String(i + 1)),
      make('div', {}, ...settings.map(({name, help}, k) =>
        make('div', {className: 'setting', title: help}, make('span', {}, name), ...controls[i][k].elements)))));
  elements.push(resizeButtons(values.length, () => send([...values, values[values.length - 1]]), () => send(values.slice(0, -1))));
  return {
    elements,
    show: (_, entries = []) => entries.forEach((settings, i) => settings.forEach(({value}, k) => {
      controls[i][k].show(values[i][k] = value);
    })),
  };
}

/**
 * @param {Parameter} parameter
 * @param {Setter} set
 * @param {Surroundings} surroundings
 * @returns {Control}
 */
function controlFor(parameter, set, surroundings = {}) {
  const {extent, scales = 3} = surroundings;
  if (parameter.isWidth && !parameter.value && extent) {
    const isList = parameter.type.startsWith('list');
    const onclick = () => set(isList ? `[${spreadWidths(extent, scales)}]` : String(spreadWidths(extent, 1)));
    return {elements: [make('button', {onclick, ariaLabel: `set ${parameter.name}`}, isList ? 'set a width for each scale' : 'set a width')], show: () => {}};
  }
  if (hasLikeEntries(parameter)) return entryControls(parameter, set);
  const ariaLabel = parameter.name;
  if (parameter.type === 'boolean') {
    const box = make('input', {type: 'checkbox', ariaLabel});
    box.onchange = () => set(String(box.checked));
    return {elements: [box], show: text => { box.checked = /^(true|yes|on)$/i.test(text); }};
  }
  const isNumeric = !/text|file/.test(parameter.type) && numbersIn(parameter.value).length > 0;
  if (isNumeric && parameter.choices.length === 0) return sliders(parameter, set, surroundings);
  const field = parameter.choices.length > 0 ?
    make('select', {ariaLabel}, ...parameter.choices.map(choice => make('option', {}, choice))) :
    make('textarea', {
      ariaLabel, spellcheck: false, placeholder: 'not set', rows: Math.ceil(parameter.value.length / 32) || 1,
      disabled: /file/.test(parameter.type),
    });
  field.onchange = () => set(field.value);
  return {elements: [field], show: text => { field.value = text; }};
}

export class Controls {
  /** @type {Map<string, {control: Control, box: HTMLElement, reset: HTMLElement, shown: string}>} */
  #entries = new Map();
  #element;
  #set;
  /** @type {Parameter[]} */
  #parameters = [];

  /**
   * @param {HTMLElement} element
   * @param {(name: string, text: string) => void} set
   */
  constructor(element, set) {
    this.#element = element;
    this.#set = set;
  }

  /**
   * @param {Parameter[]} parameters
   * @param {boolean} settled Whether their values are the user's latest.
   * @param {Extent} [extent]
   */
  show(parameters, settled, extent) {
    this.#parameters = parameters;
    const widthsExtent = parameters.some(({isWidth}) => isWidth) ? extent : undefined;
    fill(this.#element, [parameters.map(shapeOf), widthsExtent], () => parameters.map(parameter => this.#add(parameter, extent)));
    for (const {name, value, initial, entries} of parameters) {
      const entry = this.#entries.get(name);
      entry?.box.classList.toggle('replaced', parameters.some(other => other.value && other.replaces.includes(name)));
      if (!entry || !settled || entry.shown === value) continue;
      entry.control.show(entry.shown = value, entries);
      entry.reset.hidden = value === initial;
    }
  }

  /** The lists of numbers that may have any length. */
  #lists() {
    return this.#parameters.filter(({canResize, value}) => canResize && value.includes('[') && numbersIn(value).length > 0);
  }

  /**
   * Widths and their weights gain and lose entries together.
   * @param {Parameter} resized
   * @param {number} change
   */
  #resizeBeside(resized, change) {
    for (const other of this.#lists()) {
      const values = numbersIn(other.value);
      if (other.isWidth !== resized.isWidth && values.length === numbersIn(resized.value).length)
        this.#set(other.name, resizedText(other, values, change));
    }
  }

  /**
   * @param {Parameter} parameter
   * @param {Extent} [extent]
   */
  #add(parameter, extent) {
    const [weights] = this.#lists();
    const reset = make('button', {hidden: parameter.value === parameter.initial}, 'reset');
    const control = controlFor(parameter, text => {
      reset.hidden = false;
      this.#set(parameter.name, text);
    }, {extent, scales: weights && numbersIn(weights.value).length, resized: change => this.#resizeBeside(parameter, change)});
    reset.onclick = () => {
      reset.hidden = true;
      control.show(parameter.initial);
      this.#set(parameter.name, '');
    };
    control.show(parameter.value, parameter.entries);
    const box = make('fieldset', {}, make('legend', {}, parameter.name, reset), ...control.elements,
        make('p', {className: 'muted'}, parameter.help));
    this.#entries.set(parameter.name, {control, box, reset, shown: parameter.value});
    return box;
  }
}

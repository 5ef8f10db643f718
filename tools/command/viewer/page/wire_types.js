// Which wires go where, and how they look. The compiler has the last word; this is for hints.

import {nodeType, store} from './store.js';

/**
 * @param {string} a
 * @param {string} b
 */
function isLike(a, b) {
  const isNumber = (/** @type {string} */ type) => type === 'number' || type === 'integer';
  return a === b || (isNumber(a) && (isNumber(b) || b === 'amount')) ||
    (a.startsWith('list<') && b.startsWith('list<') && [a, b].includes('list<any>'));
}

/**
 * A port for a list takes a single entry too.
 * @param {Types} given
 * @param {Types} wanted
 */
export function fits(given, wanted) {
  return given.length === 0 || wanted.length === 0 ||
    given.some(a => wanted.some(b => isLike(a, b) || (b === `list<${a}>` && !isLiteral(a))));
}

/** @param {string} type */
export function isLiteral(type) {
  return /^(list<)*(number|integer|amount|boolean|text|\w+put_file)>*$/.test(type);
}

/** @param {string} text A switch, as YAML. */
export function isOn(text) {
  return /^(true|yes|on)$/i.test(text);
}

/** @param {Types} types */
export function typeNames(types) {
  if (types.length > 3) return `${types.slice(0, 3).join(', ')} and others`;
  return types.join(' or ') || 'any type';
}

/**
 * @template {HTMLElement | SVGElement} Tinted
 * @param {Tinted} element
 * @param {Types} types
 */
export function tinted(element, types) {
  const color = types.length === 1 && store.catalog.colors[types[0].replace(/list<|>/g, '')];
  if (color) element.style.setProperty('--type', color);
  return element;
}

/**
 * The parameters of a type of node, as ports.
 * @param {NodeType | undefined} type
 * @returns {Port[]}
 */
export function parameterPorts(type) {
  return (type?.params ?? []).filter(param => param.type && !param.type.endsWith('_file'))
      .map(param => ({name: param.name, types: [param.type], isParam: true}));
}

/**
 * Every place in a box that could take a wire.
 * @param {Box} box
 */
export function portsOf(box) {
  const params = box.settings ? parameterPorts(nodeType(box.type)) : [];
  return [...box.inputs.filter(port => !port.fixed), ...params.filter(({name}) => !box.inputs.some(port => port.name === name))];
}

/**
 * How the text names an output.
 * @param {Box} box
 * @param {number} output
 */
export function wordFor(box, output) {
  const isLoop = box.type === 'repeat' || box.type === 'map';
  return output > 0 || isLoop ? `${box.name}.${box.outputs[output].name}` : box.name;
}

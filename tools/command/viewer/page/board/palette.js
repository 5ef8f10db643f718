// Adds a node that the user finds by its name or its help. Beside a wire, only those that fit.

import {choice, showDialog} from '../dialogs.js';
import {make, prose} from '../dom.js';
import {chooseFile} from '../files/chooser.js';
import {act, store} from '../store.js';
import {fits, isLiteral, parameterPorts, typeNames} from '../wire_types.js';

/** @typedef {{name: string, summary: string, details: string, rank: number, add: () => unknown}} Offer */
/** @typedef {{ends: Ends, types: Types}} LooseWire */

/**
 * How well a type of node suits the wire, from 0 for the best. Nothing if it does not fit.
 * @param {string} name
 * @param {NodeType} type
 * @param {LooseWire} [wire]
 */
function rankOf(name, type, wire) {
  const usual = type.family === 'Standard graphs' ? 1 : 2;
  if (!wire) return usual;
  const isList = wire.types.some(own => own.startsWith('list<'));
  if (name === 'map') return wire.ends.from && !isList ? undefined : 3;
  const sockets = wire.ends.from ? [...type.inputs, ...parameterPorts(type)] : type.outputs;
  const fitting = sockets.filter(({types}) => wire.ends.from ? fits(wire.types, types) : fits(types, wire.types));
  if (fitting.length === 0) return undefined;
  // One that takes this type alone, or gives it first, comes before one that takes anything.
  return fitting.some(socket => socket.types.length === 1 && (wire.ends.from || socket === sockets[0])) ? usual : 3;
}

/**
 * @param {Ends & {after?: string}} where
 * @param {LooseWire} [wire]
 * @returns {Offer[]}
 */
function offersFor(where, wire) {
  /** @type {Offer[]} */
  const offers = Object.entries(store.catalog.types).flatMap(([name, type]) => {
    const rank = rankOf(name, type, wire);
    const ports = (/** @type {Socket[]} */ sockets) => sockets.map(socket => `\`${socket.name}\``).join(', ') || 'nothing';
    const details = `${type.details} ${type.family}: takes ${ports(type.inputs)}; gives ${ports(type.outputs)}.`;
    return rank === undefined ? [] : [{name, summary: type.summary, details, rank, add: () => act({do: 'add', type: name, ...where})}];
  });
  const offer = (/** @type {string} */ name, /** @type {string} */ summary, /** @type {() => unknown} */ add) =>
    offers.push({name, summary, details: '', rank: wire ? 0 : 4, add});
  if (!where.port) {
    const summary = store.board.isLoop ? 'Collects a value from every round, as a list.' : 'Makes a value a result of the graph.';
    offer('Output', summary, () => act({do: 'add output', ...where}));
  }
  for (const type of where.from ? [] : store.catalog.inputs) {
    if (!wire || fits([type], wire.types))
      offer(`Input: ${type}`, `A ${type} that the graph is given as a file.`, () => act({do: 'add input', type, ...where}));
  }
  if (where.port && wire?.types.length === 1 && isLiteral(wire.types[0]))
    offer(`Input: ${wire.types[0]}`, 'A value that the graph is given.', () => act({do: 'add input', ...where}));
  offers.push({name: 'Graph file…', summary: 'Uses a graph of your own as a node.', details: '', rank: 4, add: async () => {
    const type = await chooseFile('Choose a graph', ['graph']);
    if (type) await act({do: 'add', type, isPicked: true, ...where});
  }});
  return offers;
}

/**
 * Those that have every word, with matches in the name first.
 * @param {Offer[]} offers
 * @param {string} query
 */
function search(offers, query) {
  const words = query.toLowerCase().split(/[\s_]+/).filter(Boolean);
  const distanceOf = (/** @type {Offer} */ {name, summary, details}) => {
    const texts = [name, summary, details].map(text => text.toLowerCase());
    if (texts[0] === words.join('_')) return -1;
    return words.reduce((sum, word) => {
      const place = texts.findIndex(text => text.includes(word));
      return sum + (place < 0 ? Infinity : texts[0].startsWith(word) ? 0 : place + 1);
    }, 0);
  };
  const isOfMesh = (/** @type {Offer} */ {name}) => Number(words.length > 0 && name.endsWith('_mesh'));
  return offers.map(offer => ({offer, distance: distanceOf(offer)})).filter(({distance}) => distance < Infinity)
      .sort((a, b) => a.distance - b.distance || a.offer.rank - b.offer.rank || isOfMesh(b.offer) - isOfMesh(a.offer)).map(({offer}) => offer);
}

/**
 * @param {Point} at
 * @param {LooseWire} [wire]
 */
export async function showPalette(at, wire) {
  const offers = offersFor(wire?.ends ?? {after: store.selection.length === 1 && !store.selection[0].startsWith('outer') ? store.selection[0] : ''}, wire);
  const placeholder = wire ? `Search the nodes that ${wire.ends.from ? 'take' : 'give'} ${typeNames(wire.types)}` : 'Search by name, or by what it does';
  /** @type {Offer | undefined} */
  const chosen = await showDialog('palette', close => {
    const input = make('input', {type: 'text', placeholder, ariaLabel: placeholder, spellcheck: false});
    const list = make('div', {className: 'choices'});
    const help = make('div', {className: 'help'});
    let found = offers;
    let current = 0;
    const mark = (/** @type {number} */ index) => {
      current = Math.max(0, Math.min(found.length - 1, index));
      [...list.children].forEach((line, i) => { line.ariaSelected = String(i === current); });
      const offer = found[current];
      help.replaceChildren(...offer ? [...prose(offer.summary), ' ', make('span', {className: 'muted'}, ...prose(offer.details))] : ['No node has these words.']);
    };
    input.oninput = () => {
      found = search(offers, input.value);
      list.replaceChildren(...found.map((offer, i) => Object.assign(choice(offer.name, offer.summary.replaceAll('`', ''), () => close(offer)),
          {tabIndex: -1, title: '', onpointermove: () => mark(i)})));
      list.scrollTop = 0;
      mark(0);
    };
    input.onkeydown = event => {
      const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
      if (!step && event.key !== 'Enter') return;
      event.preventDefault();
      if (step) mark(current + step);
      list.children[current]?.scrollIntoView({block: 'nearest'});
      if (!step && found[current]) close(found[current]);
    };
    input.dispatchEvent(new Event('input'));
    return [input, list, help];
  }, at);
  await chosen?.add();
}

// What can be typed at the cursor. The text is seldom valid YAML just then, so this reads lines.

import {nodeType, store} from '../store.js';
import {fits, typeNames} from '../wire_types.js';

/** @typedef {{text: string, help: string}} Completion */

/** @type {Record<string, string[]>} */
const keysOfEntries = {
  inputs: ['type', 'help', 'optional'],
  params: ['default', 'help', 'min', 'max', 'choices', 'optional', 'replaces'],
  outputs: ['from', 'help'],
};

/**
 * The maps that are open at the end of `before`, outermost first: the key of each, and its text so far.
 * @param {string} before
 */
function openMaps(before) {
  /** @type {{key: string, indent: number, start: number}[]} */
  const open = [];
  let depth = 0;
  let key = '';
  const closeFrom = (/** @type {number} */ column) => {
    while (depth === 0 && (open.at(-1)?.indent ?? -1) >= column) open.pop();
  };
  // A comment, quoted text, a key, or a brace.
  for (const match of before.matchAll(/(?<=^|\s)#.*|'[^'\n]*'(?!:)|"[^"\n]*"(?!:)|([^\s,{}[\]:#]+):(?=\s)|[{}]/gm)) {
    const [token, name] = match;
    const start = match.index ?? 0;
    const column = start - before.lastIndexOf('\n', start) - 1;
    if (token === '{') {
      if (depth++ === 0) open.pop();
      open.push({key, indent: Infinity, start});
    } else if (token === '}' && depth > 0) {
      --depth;
      open.pop();
    } else if (name) {
      closeFrom(column);
      key = name;
      if (depth === 0) open.push({key, indent: column, start});
    }
  }
  closeFrom(before.slice(before.lastIndexOf('\n') + 1).search(/\S|$/));
  return open.map(map => ({key: map.key, text: before.slice(map.start)}));
}

/**
 * @param {string[]} words
 * @returns {Completion[]}
 */
function plain(words, end = '') {
  return words.map(word => ({text: word + end, help: ''}));
}

/**
 * @param {string[]} path
 * @param {NodeType | undefined} type
 * @param {string} written
 */
function keysFor(path, type, written) {
  if (path.length === 0) return plain(['version', 'description', 'inputs', 'params', 'moves', 'nodes', 'outputs'], ':');
  if (path.length === 2 && Object.hasOwn(keysOfEntries, path[0])) return plain(keysOfEntries[path[0]], ': ');
  if (path.at(-2) !== 'nodes') return [];
  if (!type) return plain(['type'], ': ');
  const own = type.keys ? plain(type.keys, ': ') : [...type.inputs, ...type.params].map(({name, help}) => ({text: `${name}: `, help}));
  return [...own, ...plain(type.keys ? ['bypass'] : ['expose', 'bypass'], ': ')].filter(({text}) => !written.includes(` ${text}`));
}

/**
 * @param {string[]} path
 * @param {NodeType | undefined} type
 * @param {string} key
 */
function valuesFor(path, type, key) {
  if (path[0] === 'inputs') return key === 'help' ? [] : plain(key === 'optional' ? ['true', 'false'] : Object.keys(store.catalog.colors));
  if (path[0] === 'params' || key === 'help' || key === 'description') return [];
  if (key === 'type') return Object.entries(store.catalog.types).map(([text, {summary}]) => ({text, help: summary}));
  const param = type?.params.find(({name}) => name === key);
  const wanted = param ? [param.type].filter(Boolean) : type?.inputs.find(({name}) => name === key)?.types ?? [];
  const words = param?.type === 'boolean' || key === 'expose' || key === 'bypass' ? ['true', 'false'] : param?.choices ?? [];
  const sources = lastSources.filter(({types, word}) => fits(types, wanted) && (param?.type !== 'text' || word.startsWith('$')));
  return [...plain(words), ...sources.map(({word, types}) => ({text: word, help: typeNames(types)}))];
}

/**
 * Those of the last text that was valid.
 * @type {NonNullable<Board['sources']>}
 */
let lastSources = [];

/** @param {Board} board */
export function noteSources(board) {
  lastSources = board.sources ?? lastSources;
}

/**
 * Gives the word that ends the text before the cursor, and what could stand in its place.
 * @param {string} before
 */
export function completionsAfter(before) {
  const word = before.match(/[\w$.]*$/)?.[0] ?? '';
  const start = before.slice(0, before.length - word.length);
  const line = start.slice(start.lastIndexOf('\n') + 1);
  const maps = openMaps(start);
  const path = maps.map(map => map.key);
  const written = maps.at(-1)?.text ?? '';
  const type = path.at(-2) === 'nodes' ? nodeType(written.match(/\btype:\s+([^\s,}]+)/)?.[1] ?? '') : undefined;
  const key = line.match(/([^\s,{}]+):\s+(\[[^\]]*)?$/)?.[1];
  const isKey = /(^|[{,])\s*$/.test(line);
  const all = /(^|\s)#/.test(line) ? [] : key ? valuesFor(path, type, key) : isKey ? keysFor(path, type, written) : [];
  const found = all.filter(({text}) => text.includes(word));
  return {word, completions: [...found.filter(({text}) => text.startsWith(word)), ...found.filter(({text}) => !text.startsWith(word))]};
}

/**
 * For a new line: further in after a key or within braces, and otherwise as far as the line on
 * which the last entry began.
 * @param {string} before
 */
export function indentAfter(before) {
  const lines = before.split('\n').map(line => line.replace(/'[^']*'|"[^"]*"|(?<=^|\s)#.*/g, match => match.startsWith('#') ? '' : 'x'));
  let [depth, indent] = [0, 0];
  for (const line of lines) {
    if (depth === 0) indent = line.search(/\S|$/);
    depth = Math.max(0, depth + line.split(/[{[]/).length - line.split(/[}\]]/).length);
  }
  return indent + (depth > 0 || /:\s*$/.test(lines.at(-1) ?? '') ? 2 : 0);
}

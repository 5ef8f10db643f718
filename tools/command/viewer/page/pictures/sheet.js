// Shows a node's result that is no mesh or field: one value, or a table of lists.

import {fill, find, make} from '../dom.js';
import {isLiteral} from '../wire_types.js';

/** @param {ShownValue[]} columns */
function table(columns) {
  const shown = Math.max(...columns.map(({rows = []}) => rows.length));
  const length = Math.max(...columns.map(column => column.length ?? 0));
  return [
    make('table', {}, make('tr', {}, make('th'), ...columns.map(({name}) => make('th', {}, name))),
        ...Array.from({length: shown}, (_, i) => make('tr', {},
            make('td', {className: 'muted'}, String(i)), ...columns.map(({rows = []}) => make('td', {}, rows[i] ?? ''))))),
    make('p', {className: 'muted'}, length > shown ? `The first ${shown} of ${length} rows` : ''),
  ];
}

/** @param {State} state */
function contentOf({inspected, values = [], after, before}) {
  const [first] = values;
  const note = (/** @type {string} */ text) => [make('p', {className: 'muted figure-note'}, text)];
  if (!inspected) return before && !after ? note('The graph gives no mesh yet.') : [];
  if (!first) return note('It has no result yet.');
  if (first.rows) return table(values.filter(({rows}) => rows));
  if (isLiteral(first.type)) return [make('div', {className: 'figure'}, first.text), make('p', {className: 'muted'}, first.name)];
  const hasPicture = after?.suggested || /mesh|scales/.test(first.type);
  return hasPicture ? [] : note(`A value of type ${first.type} has no picture.`);
}

/**
 * Says whether it covers the picture.
 * @param {State} state
 */
export function showSheet(state) {
  const content = contentOf(state);
  fill(find('sheet'), content.map(element => element.textContent), () => content);
  find('sheet').hidden = content.length === 0;
  return content.length > 0;
}

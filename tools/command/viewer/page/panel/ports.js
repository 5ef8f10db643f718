// What goes into the selected node, as menus; or the files for the graph's inputs and outputs.

import {fill, find, make} from '../dom.js';
import {chooseFile, chooseNewFile} from '../files/chooser.js';
import {act, store} from '../store.js';
import {fits, isLiteral, tinted, typeNames} from '../wire_types.js';

/** @type {Record<string, string>} */
const extensions = {mesh: '.ply', scales: '.scales', selection: '.txt', edge_selection: '.txt'};

/**
 * @param {string} name
 * @param {Types} types
 * @param {HTMLElement} control
 */
function row(name, types, control) {
  return make('div', {className: 'row', title: `${name}: ${typeNames(types)}`},
      tinted(make('span', {className: 'dot'}), types), make('span', {className: 'label'}, name), control);
}

/**
 * @param {Box} box
 * @param {Port} port
 */
function portRow(box, port) {
  const isOwn = (/** @type {string} */ word) => box.kind === 'node' && word.split('.')[0] === box.name;
  const words = (store.board.sources ?? [])
      .filter(({word, types, isSeen}) => isSeen && !isOwn(word) && fits(types, port.types) && (types.length > 0 || !word.startsWith('$')))
      .map(({word}) => word);
  const current = port.from?.word ?? (port.text === '~' ? '' : port.text ?? '');
  const menu = make('select', {ariaLabel: `wire into ${port.name}`, disabled: store.board.readOnly, className: port.required && !current ? 'needed' : ''},
      new Option(port.adds ? 'add one…' : 'nothing', ''), ...[...new Set([current, ...words])].filter(Boolean).map(word => new Option(word)));
  menu.value = current;
  menu.onchange = async () => {
    const ends = {box: box.id, port: port.name};
    if (!await act(menu.value ? {do: 'connect', from: menu.value, ...ends} : {do: 'disconnect', ...ends})) menu.value = current;
  };
  return row(port.name, port.types, menu);
}

/** @param {FileChoice} terminal */
function fileRow({name, type, isInput, required, file}) {
  if (isLiteral(type)) {
    const field = make('input', {type: 'text', value: file, ariaLabel: name, placeholder: type});
    field.onchange = () => act({do: 'parameter', name, value: field.value});
    return row(name, [type], field);
  }
  const kind = type === 'mesh' ? 'mesh' : 'other';
  const onclick = async () => {
    const value = isInput ? await chooseFile(`Choose ${name}`, [kind]) :
      (await chooseNewFile(`Where ${name} is saved`, file || name + (extensions[type] ?? '.csv'), kind))?.path;
    if (value) await act({do: isInput ? 'input' : 'output', name, value});
  };
  return row(name, [type], make('button', {className: `file ${required && !file ? 'needed' : ''}`, onclick, ariaLabel: `file for ${name}`, title: file},
      file.replace(/.*\//, '') || (isInput ? 'Choose…' : 'Not saved; name a file…')));
}

/** @param {Box[]} selected */
export function showPorts(selected) {
  const [box, other] = selected;
  const isOwn = (/** @type {FileChoice} */ {name, isInput}) =>
    store.scope.length === 0 && box.kind === (isInput ? 'input' : 'output') && box.name === name;
  const files = other ? [] : store.state.files.filter(file =>
    (file.isInput || !isLiteral(file.type)) && (box ? isOwn(file) : file.required || file.file));
  const ports = box && !other ? box.inputs.filter(({fixed}) => !fixed) : [];
  fill(find('ports'), [box?.fullName, files, ports, ports.length > 0 && store.board.sources, store.board.readOnly],
      () => [...ports.map(port => portRow(box, port)), ...files.map(fileRow)]);
}

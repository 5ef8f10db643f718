// The panel below the pictures: messages, and all about the graph or the box that is selected.

import {commands} from '../board/commands.js';
import {progressOf} from '../board/progress.js';
import {fill, find, link, make, prose} from '../dom.js';
import {look, nodeType, outbox, selectedBoxes, store, watch} from '../store.js';
import {showPlace} from '../text/text.js';
import {showPorts} from './ports.js';
import {showSettings} from './settings.js';

/** @type {Record<string, string>} */
const roles = {
  input: 'An input of the graph.',
  output: 'A result of the graph.',
  outer: 'It lies outside this loop, and is the same in every round.',
  start: 'The value that is carried, as this round gets it.',
  next: 'The value that is carried, as the next round gets it. The last one is a result of the loop.',
  over: 'One entry of a list in each round.',
  grid: 'One entry of a list in each round.',
  collect: 'The loop gives these of all rounds, as a list.',
  until: 'The loop ends after the round in which this is true.',
};

let subject = '';

function showMessages() {
  const {failures = [], warnings = [], hints} = store.state;
  const mistakes = store.board.mistakes.filter(({isError}) => isError);
  const ended = store.hasEnded ? ['The editor has ended. What is not saved can still be copied from the text.'] : [];
  const line = (/** @type {string} */ className) => (/** @type {string} */ text) => make('p', {className}, ...prose(text));
  const own = selectedBoxes().flatMap(box => box.mistakes);
  fill(find('messages'), [ended, own, mistakes, failures, warnings, hints], () => [
    ...[...ended, ...failures].map(line('error')),
    ...mistakes.map(({text, place, span}) =>
      make('p', {className: own.includes(text) ? 'error own' : 'error'}, span ? link(place, () => showPlace(span)) : place && `${place}: `, ...prose(text))),
    ...warnings.map(line('warning')),
    ...hints.map(line('hint')),
  ]);
}

/** @param {Box[]} selected */
function showSubject(selected) {
  const [box, other] = selected;
  const {enter, rename, bypass, group, loop, remove} = commands();
  const actions = [enter, rename, bypass, group, loop, remove].filter(({isEnabled}) => isEnabled);
  const role = box && box.kind !== 'node' ? roles[box.kind === 'input' ? box.type || 'input' : box.kind] : undefined;
  const title = other ? `${selected.length} boxes` : box?.name;
  const {status, note} = box && !other ? progressOf(box) : {status: '', note: ''};
  const kind = [...new Set([box?.kind === 'node' && !other ? box.type : '', note, status === 'cached' ? status : ''])].filter(Boolean).join(' · ');
  const summary = other ? '' : box ? role ?? nodeType(box.type)?.summary ?? '' : store.state.description;
  const origin = box?.implied && box.kind === 'node' && !other ? ' The line `moves` puts it here.' : '';
  fill(find('subject'), [title, kind, summary, store.selection, store.scope, actions.map(({name}) => name)], () => [
    make('div', {className: 'row', hidden: !box}, make('h2', {}, title ?? ''), make('span', {className: 'muted'}, kind),
        make('span', {className: 'row actions'}, ...actions.map(({name, run, keys}) => link(name, run, `Key: ${keys}`)))),
    make('p', {className: 'muted'}, ...prose(summary + origin)),
  ]);
  const details = box && !other && box.kind === 'node' ? nodeType(box.type)?.details ?? '' : '';
  const command = box || !(store.state.hasPlace || store.state.isStandard) ? '' : store.state.command;
  const caveat = store.state.edited.length > 0 ? 'It runs the graph as it was saved.' : '';
  fill(find('about'), [details, command, caveat], () => [
    ...details ? [make('h3', {}, 'Notes'), make('p', {className: 'muted'}, ...prose(details))] : [],
    ...command ? [make('h3', {}, 'Command'), make('code', {id: 'command'}, command), make('p', {className: 'muted'}, caveat)] : [],
  ]);
}

function showValues() {
  const {inspected, values: shownFirst = []} = store.state;
  const order = selectedBoxes()[0]?.outputs.map(({name}) => name) ?? [];
  const values = [...shownFirst].sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  const canChoose = Boolean(inspected) && values.length > 1;
  fill(find('values'), [values, shownFirst[0], canChoose], () => values.map(({name, type, text}) => make('div',
      {title: type, className: canChoose && name === shownFirst[0].name ? 'shown' : ''},
      make('dt', {}, canChoose ? link(name, () => look({output: name}), 'Show this output') : name), make('dd', {}, text || type))));
}

function show() {
  const selected = selectedBoxes();
  find('panel').classList.toggle('of-box', selected.length > 0);
  showMessages();
  showSubject(selected);
  showValues();
  showPorts(selected);
  showSettings(selected);
  if (subject !== String(store.selection)) find('panel').scrollTop = 0;
  subject = String(store.selection);
}

export function startPanel() {
  watch(['state', 'board', 'selection'], () => {
    show();
    if (!outbox.isEmpty) outbox.flushed().then(() => showSettings(selectedBoxes()));
  });
}

// The pane of text. It follows the board and the selection, and they follow it.

import {find, make, prose} from '../dom.js';
import {act, go, holdsInput, select, store, watch} from '../store.js';
import {completionsAfter, indentAfter, noteSources} from './completion.js';

/** @typedef {{line: number, ch: number}} Position */

/** In milliseconds. */
const pause = 500;

const editor = CodeMirror(find('text'), {
  mode: 'yaml', theme: 'page', lineNumbers: true, lineWrapping: true, dragDrop: false, tabSize: 2, screenReaderLabel: 'The graph as YAML',
  // The server keeps one history for the text and the boxes.
  undoDepth: 0,
  extraKeys: {'Enter': breakLine, 'Tab': 'indentMore', 'Shift-Tab': 'indentLess', 'Ctrl-Space': complete, 'Esc': () => find('frame').focus()},
});

/** The file that is in the editor, and the revision that its text stems from. */
let shown = {file: '', revision: 0};
let timer = 0;
let unanswered = 0;
let typedAt = -Infinity;
let patience = 0;
/** @type {(() => void)[]} */
let mistakeMarks = [];
/** @type {(() => void)[]} */
let selectionMarks = [];

async function send() {
  if (!timer) return;
  clearTimeout(timer);
  timer = 0;
  ++unanswered;
  await act({do: 'type', file: shown.file, text: editor.getValue(), seen: shown.revision}, 'type');
  --unanswered;
  show();
  followCursor();
}

function breakLine() {
  editor.replaceSelection(`\n${' '.repeat(indentAfter(editor.getRange({line: 0, ch: 0}, editor.getCursor('from'))))}`, 'end', '+input');
}

function complete() {
  editor.showHint({
    completeSingle: false,
    hint: () => {
      const to = editor.getCursor();
      const {word, completions} = completionsAfter(editor.getRange({line: 0, ch: 0}, to));
      // With a whole word typed, Enter is for a new line.
      const list = (completions[0]?.text === word ? [] : completions).map(({text, help}) => ({
        text,
        render: (/** @type {HTMLElement} */ item) => item.append(make('code', {}, text), make('span', {className: 'muted'}, ...prose(help))),
      }));
      return {list, from: {line: to.line, ch: to.ch - word.length}, to};
    },
  });
}

/**
 * The server counts characters, and the editor their UTF-16 units.
 * @param {Span} span
 * @returns {Position[]}
 */
function endsOf([firstLine, firstColumn, lastLine, lastColumn]) {
  return [[firstLine, firstColumn], [lastLine, lastColumn]].map(([line, column]) =>
    editor.clipPos({line: line - 1, ch: [...editor.getLine(line - 1) ?? ''].slice(0, column - 1).join('').length}));
}

/**
 * Changes only what differs, so that the cursor and the scrolling stay.
 * @param {string} text
 */
function replaceText(text) {
  const old = editor.getValue();
  if (old === text) return;
  let [start, end] = [0, 0];
  while (start < old.length && old[start] === text[start]) ++start;
  while (end < Math.min(old.length, text.length) - start && old.at(-1 - end) === text.at(-1 - end)) ++end;
  editor.replaceRange(text.slice(start, text.length - end), editor.posFromIndex(start), editor.posFromIndex(old.length - end), 'server');
}

function markMistakes() {
  for (const clear of mistakeMarks) clear();
  mistakeMarks = store.board.mistakes.flatMap(({text, isError, span}) => {
    if (!span) return [];
    const [from, end] = endsOf(span);
    const isEmpty = CodeMirror.cmpPos(from, end) >= 0;
    const marks = [editor.markText(from, isEmpty ? {line: from.line, ch: from.ch + 1} : end, {className: isError ? 'mistake' : 'doubt', title: text})];
    if (isError) marks.push(editor.addLineWidget(from.line, make('div', {className: 'mistake-note'}, ...prose(text))));
    return marks.map(mark => () => mark.clear());
  });
}

/** @param {string[]} scope */
function isHere(scope) {
  return JSON.stringify(scope) === JSON.stringify(store.board.scope);
}

function markSelection() {
  for (const clear of selectionMarks) clear();
  const spans = (store.board.places ?? []).filter(({id, scope}) => store.selection.includes(id) && isHere(scope)).map(({span}) => span);
  selectionMarks = spans.flatMap(([first, , last]) => Array.from({length: last - first + 1}, (_, i) => {
    const line = editor.addLineClass(first + i - 1, 'background', 'chosen-line');
    return () => line && editor.removeLineClass(line, 'background', 'chosen-line');
  }));
  if (spans.length > 0 && !editor.hasFocus()) editor.scrollIntoView(endsOf(spans[0])[0], 60);
}

function show() {
  const {file, name, text, readOnly, revision} = store.board;
  noteSources(store.board);
  // What is being typed is newer than any answer.
  if (timer || unanswered > 0) return;
  find('text-name').textContent = readOnly ? `${name} (a standard graph)` : name;
  editor.operation(() => {
    editor.setOption('readOnly', readOnly);
    replaceText(text);
    if (file !== shown.file) editor.scrollTo(0, 0);
    markSelection();
  });
  shown = {file, revision};
  // What is half typed is not called a mistake yet.
  clearTimeout(patience);
  const waits = performance.now() - typedAt < pause && store.board.mistakes.length > 0;
  if (waits) patience = setTimeout(show, pause);
  if (!waits) editor.operation(markMistakes);
}

/** Selects the innermost box that the cursor is in. */
function followCursor() {
  if (!editor.hasFocus() || timer || unanswered > 0 || !store.board.places) return;
  const cursor = editor.getCursor();
  const places = store.board.places.filter(({span}) => span[0] <= cursor.line + 1 && cursor.line + 1 <= span[2]);
  const holding = places.filter(({span}) => endsOf(span).every((end, i) => CodeMirror.cmpPos(cursor, end) * (i ? -1 : 1) >= 0));
  // A loop's own lines, such as `start`, select the loop.
  const place = (holding.length > 0 ? holding : places).filter(({id, scope}) => id.startsWith('node:') || isHere(scope)).at(-1);
  if (place && !isHere(place.scope)) {
    go(place.scope, [place.id]);
  } else if (String(store.selection) !== (place?.id ?? '')) {
    select(place ? [place.id] : []);
  }
}

/** @param {Span} span */
export function showPlace(span) {
  if (find('text-pane').hidden) find('show-text').click();
  editor.refresh();
  editor.focus();
  editor.setCursor(endsOf(span)[0]);
}

export function startText() {
  editor.on('change', (/** @type {unknown} */ _, /** @type {{origin: string, text: string[]}} */ {origin, text}) => {
    if (origin === 'server') return;
    typedAt = performance.now();
    clearTimeout(timer);
    timer = setTimeout(send);
    if (origin === '+input' && /[\w$.]$/.test(text.join('\n')) && !editor.state.completionActive) complete();
  });
  editor.on('cursorActivity', followCursor);
  // A line that is wrapped goes on further in than it began.
  editor.on('renderLine', (/** @type {unknown} */ _, /** @type {{text: string}} */ {text}, /** @type {HTMLElement} */ element) => {
    const indent = Math.min(text.search(/\S|$/), 8) + 2;
    Object.assign(element.style, {textIndent: `-${indent}ch`, paddingLeft: `calc(${indent}ch + 4px)`});
  });
  new ResizeObserver(() => editor.refresh()).observe(find('text'));
  holdsInput(send);
  addEventListener('beforeunload', send);
  addEventListener('pagehide', send);
  watch(['board', 'selection'], show);
}

// Dialogs for the files in the server's folders.

import {get} from '../api.js';
import {ask, choice, form, showDialog} from '../dialogs.js';
import {make} from '../dom.js';
import {messageOf} from '../notices.js';
import {store} from '../store.js';

/** @typedef {Listing['entries'][number]} Entry */

/** The next dialog starts where the last one ended. */
let lastFolder = '';

/**
 * A list of one folder's files, in which the user can go on to others.
 * @param {(entry: Entry) => boolean} isOffered
 * @param {(entry: Entry) => void} pick
 */
function folderList(isOffered, pick) {
  const title = make('h3');
  const list = make('div', {className: 'choices'});
  const view = {element: make('div', {}, title, list), listing: /** @type {Listing | undefined} */ (undefined), ready: Promise.resolve()};
  const open = async (/** @type {string} */ name) => {
    try {
      const listing = view.listing = /** @type {Listing} */ (await get('folder', {name}));
      title.textContent = lastFolder = listing.folder;
      const others = listing.parent ? [] : listing.roots.filter(root => root !== listing.folder);
      const entries = listing.entries.filter(entry => entry.kind === 'folder' || isOffered(entry));
      list.replaceChildren(
          ...listing.parent ? [choice('..', 'up', () => open(listing.parent ?? ''))] : [],
          ...entries.map(entry => entry.kind === 'folder' ?
            choice(`${entry.name}/`, '', () => open(entry.path)) : choice(entry.name, entry.size, () => pick(entry))),
          ...others.map(root => choice(root, 'elsewhere', () => open(root))),
          entries.length > 0 ? '' : make('p', {className: 'muted'}, 'No files of this kind.'));
    } catch (error) {
      lastFolder = '';
      title.textContent = messageOf(error);
    }
  };
  view.ready = open(lastFolder);
  return view;
}

/**
 * @param {string} title
 * @param {Entry['kind'][]} kinds
 * @returns {Promise<string | undefined>}
 */
export function chooseFile(title, kinds) {
  return showDialog('', close => [make('h2', {}, title), folderList(({kind}) => kinds.includes(kind), ({path}) => close(path)).element,
    make('footer', {className: 'row'}, make('button', {onclick: () => close()}, 'Cancel'))]);
}

/**
 * A mesh, a graph file or a standard graph.
 * @returns {Promise<{path: string, kind: Entry['kind']} | undefined>}
 */
export function chooseAnything() {
  const standard = Object.entries(store.catalog.types).filter(([, {family}]) => family === 'Standard graphs');
  return showDialog('wide', close => [
    make('h2', {}, 'Open a mesh or a graph'),
    make('div', {className: 'columns'},
        folderList(({kind}) => kind !== 'other', close).element,
        make('div', {}, make('h3', {}, 'Standard graphs. Your changes are saved as a copy.'), make('div', {className: 'choices palette'},
            ...standard.map(([path, {summary}]) => choice(path, summary, () => close({path, kind: 'graph'})))))),
    make('p', {className: 'muted'}, 'For a file in another folder, drop it on the page.'),
  ]);
}

/**
 * Gives the path for a file to write, and whether the user has agreed to replace one there.
 * @param {string} title
 * @param {string} suggestion
 * @param {Entry['kind']} kind
 */
export async function chooseNewFile(title, suggestion, kind) {
  const input = make('input', {type: 'text', value: suggestion.replace(/.*\//, ''), required: true, spellcheck: false, ariaLabel: 'Name', autofocus: true});
  const folder = folderList(entry => entry.kind === kind, ({name}) => { input.value = name; });
  const answer = showDialog('', close => [form('Save', () => close(true), () => close(), make('h2', {}, title), folder.element, input)]);
  input.setSelectionRange(0, input.value.replace(/\.\w+$/, '').length);
  if (!await answer) return undefined;
  await folder.ready;
  const typed = input.value.trim();
  const name = /\.\w+$/.test(typed) ? typed : typed + (suggestion.match(/\.\w+$/)?.[0] ?? '');
  const path = name.startsWith('/') ? name : `${folder.listing?.folder ?? '.'}/${name}`;
  /** @type {Listing | undefined} */
  const beside = await get('folder', {name: path.replace(/\/[^/]*$/, '')}).catch(() => undefined);
  const old = beside?.entries.find(entry => entry.name === path.replace(/.*\//, ''));
  if (old && !await ask(`${old.path} exists. Replace it?`, 'Replace')) return undefined;
  return {path: old?.path ?? path, replaces: Boolean(old)};
}

// Questions, menus, and the frame around any other dialog.

import {make, prose} from './dom.js';

/**
 * Shows what `build` makes, until that calls `close`. Escape, or a click outside, gives nothing.
 * @template T
 * @param {string} className
 * @param {(close: (result?: T) => void) => Node[]} build
 * @param {Point} [at] Where it opens, if not in the middle.
 * @returns {Promise<T | undefined>}
 */
export function showDialog(className, build, at) {
  return new Promise(resolve => {
    const dialog = make('dialog', {className: at ? `${className} floating` : className});
    const close = (/** @type {T | undefined} */ result) => {
      dialog.close();
      dialog.remove();
      resolve(result);
    };
    dialog.append(...build(close));
    dialog.onclose = () => close(undefined);
    dialog.onpointerdown = ({clientX: x, clientY: y}) => {
      const box = dialog.getBoundingClientRect();
      if (x < box.left || x > box.right || y < box.top || y > box.bottom) close(undefined);
    };
    document.body.append(dialog);
    dialog.showModal();
    if (!at) return;
    dialog.style.left = `${Math.max(8, Math.min(at.x, innerWidth - dialog.offsetWidth - 8))}px`;
    dialog.style.top = `${Math.max(8, Math.min(at.y, innerHeight - dialog.offsetHeight - 8))}px`;
  });
}

/**
 * A form that ends in two buttons.
 * @param {string} verb
 * @param {() => void} accept
 * @param {() => void} cancel
 * @param {Node[]} children
 */
export function form(verb, accept, cancel, ...children) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    accept();
  };
  return make('form', {onsubmit}, ...children, make('footer', {className: 'row'},
      make('button', {type: 'button', onclick: cancel}, 'Cancel'), make('button', {className: 'primary'}, verb)));
}

/**
 * Gives the answer that is chosen, or nothing. The last is the likeliest.
 * @param {string} question
 * @param {string[]} answers
 * @returns {Promise<string | undefined>}
 */
export function ask(question, ...answers) {
  return showDialog('', close => [make('p', {}, ...prose(question)), make('footer', {className: 'row'},
      make('button', {onclick: () => close()}, 'Cancel'),
      ...answers.map(answer => make('button', {onclick: () => close(answer), className: answer === answers.at(-1) ? 'primary' : ''}, answer)))]);
}

/**
 * @param {string} title
 * @param {string} value
 * @param {string} verb
 * @returns {Promise<string | undefined>}
 */
export function askName(title, value, verb, note = '') {
  const input = make('input', {type: 'text', value, required: true, spellcheck: false, ariaLabel: title});
  const answer = showDialog('', close => [form(verb, () => close(input.value.trim()), () => close(),
      make('h2', {}, title), input, make('p', {className: 'muted'}, note))]);
  input.select();
  return answer;
}

/**
 * One line of a list to choose from.
 * @param {string} name
 * @param {string} note
 * @param {() => unknown} onclick
 */
export function choice(name, note, onclick) {
  return make('button', {type: 'button', className: 'choice', onclick, title: note},
      make('span', {}, name), make('span', {className: 'muted'}, note));
}

/**
 * @param {{name: string, keys: string, isEnabled: boolean, run: () => unknown}[]} items
 * @param {Point} at
 */
export async function showMenu(items, at) {
  /** @type {(() => unknown) | undefined} */
  const run = await showDialog('menu', close =>
    items.map(item => Object.assign(choice(item.name, item.keys, () => close(item.run)), {disabled: !item.isEnabled, title: ''})), at);
  run?.();
}

// Text enters the page only through these functions and `textContent`, never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {Kind} */ (element);
}

/**
 * Rebuilds an element's children only when `data` has changed, so that focus and selected text stay.
 * @param {HTMLElement} element
 * @param {unknown} data
 * @param {() => Node[]} children
 */
export function fill(element, data, children) {
  const key = JSON.stringify(data);
  if (filledWith.get(element) === key) return;
  filledWith.set(element, key);
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  element.replaceChildren(...children());
  for (const control of focused?.ariaLabel ? element.querySelectorAll(focused.tagName) : []) {
    const isSame = control.ariaLabel === focused?.ariaLabel && control.getAttribute('type') === focused.getAttribute('type');
    if (isSame && control instanceof HTMLElement) control.focus({preventScroll: true});
  }
}

/**
 * A message in which what stands between backticks is set as code.
 * @param {string} text
 */
export function prose(text) {
  return text.split(/`([^`\n]+)`/).map((part, i) => i % 2 ? make('code', {}, part) : part);
}

/**
 * A button that looks like a link.
 * @param {string} text
 * @param {() => unknown} onclick
 */
export function link(text, onclick, title = '') {
  return make('button', {type: 'button', className: 'link', onclick, title}, text);
}

/**
 * Follows a pointer that has gone down, until it comes up. It counts as a drag once it has moved a
 * few pixels. `onEnd` is told whether it did.
 * @param {PointerEvent} start
 * @param {(event: PointerEvent) => void} onMove
 * @param {(event: PointerEvent, moved: boolean) => void} onEnd
 */
export function drag(start, onMove, onEnd = () => {}) {
  const listeners = new AbortController();
  let moved = false;
  addEventListener('pointermove', event => {
    moved ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) >= 4;
    if (moved) onMove(event);
  }, {signal: listeners.signal});
  for (const end of /** @type {const} */ (['pointerup', 'pointercancel'])) {
    addEventListener(end, event => {
      listeners.abort();
      onEnd(event, moved);
    }, {signal: listeners.signal});
  }
}

/** @type {WeakMap<HTMLElement, string>} */
const filledWith = new WeakMap();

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
  element.replaceChildren(...children());
}

/** @type {WeakMap<HTMLElement, string>} */
const filledWith = new WeakMap();

// Words that come and go: a label at the pointer, and a line at the foot of the page.

import {find, prose} from './dom.js';

let timer = 0;

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {string} text */
export function tell(text, isRefusal = false) {
  const toast = find('toast');
  toast.replaceChildren(...prose(text));
  toast.hidden = false;
  toast.className = isRefusal ? 'refusal' : '';
  clearTimeout(timer);
  timer = setTimeout(() => { toast.hidden = true; }, 2500 + 50 * text.length);
}

/**
 * Without a text, it goes.
 * @param {string} text
 * @param {MouseEvent} event
 */
export function showTip(text, event, isRefusal = false) {
  const tip = find('tip');
  tip.hidden = !text;
  tip.replaceChildren(...prose(text));
  tip.className = isRefusal ? 'refusal' : '';
  tip.style.left = `${Math.min(event.clientX + 12, innerWidth - 310)}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

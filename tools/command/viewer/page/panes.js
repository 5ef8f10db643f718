// The sizes of the panes, and which of them are shown.

import {drag, find} from './dom.js';
import {recall, remember} from './store.js';

/** @type {{hidden: Record<string, boolean>, sizes: Record<string, string>}} */
const panes = recall('panes', {hidden: {}, sizes: {}});

function show() {
  remember('panes', panes);
  for (const name of ['text', 'board']) {
    find(`${name}-pane`).hidden = Boolean(panes.hidden[name]);
    find(`show-${name}`).ariaPressed = String(!panes.hidden[name]);
  }
  for (const [name, size] of Object.entries(panes.sizes)) document.documentElement.style.setProperty(name, size);
}

export function startPanes() {
  for (const name of ['text', 'board']) {
    find(`show-${name}`).onclick = () => {
      panes.hidden[name] = !panes.hidden[name];
      show();
    };
  }
  for (const splitter of document.querySelectorAll('.splitter')) {
    if (!(splitter instanceof HTMLElement)) continue;
    splitter.onpointerdown = start => {
      start.preventDefault();
      const name = splitter.dataset.size ?? '';
      const pane = splitter.parentElement?.getBoundingClientRect() ?? {left: 0, top: 0};
      drag(start, ({clientX, clientY}) => {
        panes.sizes[name] = `${Math.max(160, name.endsWith('width') ? clientX - pane.left : Math.min(clientY, innerHeight - 60) - pane.top)}px`;
        show();
      });
    };
  }
  show();
}

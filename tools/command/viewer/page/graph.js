// The graph as a drawing and as a list, with each node's state.

import {request} from './api.js';
import {fill, find, make} from './dom.js';
import {PanZoom} from './panzoom.js';

export class GraphView {
  #inspect;
  /** @type {State | undefined} */
  #state;
  #drawnChange = -1;
  #timer = 0;
  #camera = new PanZoom(find('frame'), find('drawing'));
  /** @type {Set<string>} */
  #collapsed = new Set();

  /** @param {(node: string) => void} inspect */
  constructor(inspect) {
    this.#inspect = inspect;
    const enlarge = find('enlarge');
    enlarge.onclick = () => {
      enlarge.ariaPressed = String(enlarge.ariaPressed !== 'true');
      this.#camera.home();
    };
    find('zoom-in').onclick = () => this.#camera.zoom(1.25);
    find('zoom-out').onclick = () => this.#camera.zoom(0.8);
    find('fit').onclick = () => this.#camera.fit();
    find('collapse').onclick = async () => {
      this.#collapsed = new Set(this.#collapsed.size > 0 ? [] : this.#state?.subgraphs);
      await this.#draw();
      this.#camera.home();
    };
  }

  /** @param {State} state */
  show(state) {
    this.#state = state;
    this.#mark();
    if (!state.nodes || state.change === this.#drawnChange) return;
    // Graphviz would compete with the next run while a slider is still moving.
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#draw(), this.#drawnChange < 0 ? 0 : 400);
    this.#drawnChange = state.change;
  }

  async #draw() {
    try {
      const query = new URLSearchParams([...this.#collapsed].map(name => ['collapsed', name]));
      const svg = new DOMParser().parseFromString(await (await request(`drawing?${query}`)).text(), 'image/svg+xml');
      const isFirst = !find('drawing').querySelector('svg');
      for (const title of svg.querySelectorAll('title')) title.remove();
      find('drawing').replaceChildren(svg.documentElement);
      if (isFirst) this.#camera.home();
      this.#mark();
    } catch (error) {
      find('drawing').replaceChildren(make('p', {className: 'warning'}, String(error)));
    }
  }

  /**
   * @param {string} name
   * @param {string} id
   */
  async #toggle(name, id) {
    if (!this.#collapsed.delete(name)) this.#collapsed.add(name);
    await this.#draw();
    const box = document.getElementById(id);
    if (box) this.#camera.reveal(box);
  }

  #mark() {
    const subgraphs = this.#state?.subgraphs ?? [];
    find('collapse').hidden = subgraphs.length === 0;
    find('collapse').ariaPressed = String(this.#collapsed.size > 0);
    subgraphs.forEach((name, i) => {
      // The part of it that runs once for a loop has the same id.
      for (const box of find('drawing').querySelectorAll(`[id=group${i}]`)) {
        if (box instanceof SVGElement) box.onclick = () => this.#toggle(name, box.id);
      }
    });
    const nodes = Object.entries(this.#state?.nodes ?? {});
    const list = find('nodes');
    fill(list, nodes.map(([name, {type}]) => [name, type]), () =>
      nodes.map(([name, {type}]) => make('button', {title: type}, name, make('span'))));
    nodes.forEach(([name, node], i) => {
      const isInspected = name === this.#state?.inspected;
      list.children[i].children[0].textContent = node.note;
      const box = document.getElementById(`step${node.id}`);
      for (const element of [list.children[i], box]) {
        if (!(element instanceof HTMLElement || element instanceof SVGElement)) continue;
        element.dataset.status = node.status;
        element.classList.toggle('inspected', isInspected);
        element.onclick = () => {
          if (box && element !== box) this.#camera.reveal(box);
          this.#inspect(isInspected ? '' : name);
        };
      }
    });
  }
}

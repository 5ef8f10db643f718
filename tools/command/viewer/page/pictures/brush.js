// Paints the selections that a graph takes as inputs, on the mesh before.

import {blob} from './api.js';
import {fill, find, make} from './dom.js';

const unselected = [214, 222, 237];
const palette = [[255, 140, 51], [64, 160, 255], [80, 200, 120], [200, 110, 220]];

export class Brush {
  /** @type {{name: string, help: string, mask: Uint8Array}[]} */
  #selections = [];
  #active = '';
  #stroking = false;
  #stage;
  #send;
  #onToggle;

  /**
   * @param {import('./stage.js').Stage} stage
   * @param {(name: string, mask: Uint8Array) => void} send
   * @param {() => void} onToggle
   */
  constructor(stage, send, onToggle) {
    this.#stage = stage;
    this.#send = send;
    this.#onToggle = onToggle;
    // A stroke that starts on the mesh is kept from the camera's controls.
    find('stage').addEventListener('mousedown', event => {
      this.#stroking = event.button === 0 && event.target === find('canvas') && this.#dab(event);
      if (this.#stroking) event.stopPropagation();
    }, {capture: true});
    // On a large mesh a dab takes longer than the pointer does to move on, so there is one per frame.
    let frame = 0;
    addEventListener('mousemove', event => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => this.#stroking && this.#dab(event));
    });
    addEventListener('mouseup', () => { if (this.#stroking) this.#finish(); });
    find('wipe').onclick = () => {
      this.#current?.mask.fill(0);
      this.tint();
      this.#finish();
    };
  }

  /** Whether the mesh before shows the selections instead of its own colours. */
  get isVisible() {
    return Boolean(this.#current) || this.#selections.some(({mask}) => mask.includes(1));
  }

  /**
   * @param {SelectionInput[]} inputs
   * @param {Scene} scene
   * @param {boolean} settled
   */
  async show(inputs, scene, settled) {
    const vertices = (await blob(scene.points)).byteLength / 12;
    const selections = await Promise.all(inputs.map(async ({name, help, mask}) =>
      ({name, help, mask: mask ? new Uint8Array((await blob(mask)).slice(0)) : new Uint8Array(vertices)})));
    if (this.#selections.length === 0 || (settled && !this.#stroking)) this.#selections = selections;
    this.#showButtons();
  }

  tint() {
    const {points} = this.#stage.before;
    const colors = new Uint8Array(points.length);
    for (let vertex = 0; 3 * vertex < points.length; ++vertex) {
      const index = this.#selections.findIndex(({mask}) => mask[vertex]);
      colors.set(index < 0 ? unselected : palette[index % palette.length], 3 * vertex);
    }
    this.#stage.before.paint(colors);
    this.#stage.redraw();
  }

  get #current() {
    return this.#selections.find(({name}) => name === this.#active);
  }

  #showButtons() {
    const names = this.#selections.map(({name}) => name);
    find('brush').hidden = names.length === 0;
    find('wipe').hidden = !this.#current;
    find('stage').classList.toggle('painting', Boolean(this.#current));
    find('brush-help').textContent = this.#current ?
      `${this.#current.help} Drag on the left mesh to paint, with Shift to erase.` : 'Choose a selection to paint.';
    fill(find('selections'), [names, this.#active], () => names.map((name, i) => {
      const dot = make('span', {}, '● ');
      dot.style.color = `rgb(${palette[i % palette.length]})`;
      return make('button', {
        ariaPressed: String(name === this.#active),
        onclick: () => {
          this.#active = name === this.#active ? '' : name;
          this.#showButtons();
          this.#onToggle();
        },
      }, dot, name);
    }));
  }

  /**
   * Says whether the brush met the mesh.
   * @param {MouseEvent} event
   */
  #dab(event) {
    const selection = this.#current;
    const center = selection && this.#stage.pick(event);
    if (!selection || !center) return false;
    const radius = find('brush-size', HTMLInputElement).valueAsNumber;
    const {points} = this.#stage.before;
    for (let i = 0; i < points.length; i += 3) {
      const square = (points[i] - center.x) ** 2 + (points[i + 1] - center.y) ** 2 + (points[i + 2] - center.z) ** 2;
      if (square <= radius ** 2) selection.mask[i / 3] = event.shiftKey ? 0 : 1;
    }
    this.tint();
    return true;
  }

  #finish() {
    this.#stroking = false;
    if (this.#current) this.#send(this.#current.name, this.#current.mask.slice());
  }
}

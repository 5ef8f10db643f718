// Paints the selections that a graph takes as inputs, on the mesh before.

import {blob} from '../api.js';
import {fill, find} from '../dom.js';

const unselected = [214, 222, 237];
const palette = [[255, 140, 51], [64, 160, 255], [80, 200, 120], [200, 110, 220]];

export class Brush {
  /** @type {{name: string, help: string, mask: Uint8Array}[]} */
  #selections = [];
  #active = '';
  #stroking = false;
  #stage;
  #send;

  /**
   * @param {import('./stage.js').Stage} stage
   * @param {(name: string, mask: Uint8Array) => void} send
   * @param {() => void} onToggle
   */
  constructor(stage, send, onToggle) {
    this.#stage = stage;
    this.#send = send;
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
    const menu = find('brush', HTMLSelectElement);
    menu.onchange = () => {
      this.#active = menu.value;
      this.#showMenu();
      onToggle();
    };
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
    const isOtherMesh = this.#selections[0]?.mask.length !== vertices;
    if (isOtherMesh || (settled && !this.#stroking)) this.#selections = selections;
    this.#showMenu();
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

  #showMenu() {
    const names = this.#selections.map(({name}) => name);
    const menu = find('brush', HTMLSelectElement);
    menu.hidden = names.length === 0;
    fill(menu, names, () => [new Option('Brush: off', ''), ...names.map(name => new Option(`Brush: ${name}`, name))]);
    menu.value = this.#current?.name ?? '';
    menu.title = this.#current?.help ?? 'Paints the selections that the graph takes';
    find('brush-bar').hidden = !this.#current;
    find('stage').classList.toggle('painting', Boolean(this.#current));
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

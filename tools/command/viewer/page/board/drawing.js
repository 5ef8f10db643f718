// Draws the board: its boxes, ports and wires.

import {find, make} from '../dom.js';
import {recall, remember, store} from '../store.js';
import {tinted} from '../wire_types.js';
import {layOut} from './layout.js';
import {PanZoom} from './panzoom.js';
import {isBypassed, progressOf} from './progress.js';

/** @typedef {{source: Box, output: number, box: Box, port: Port, lanes: Rectangle[], element: SVGElement}} Wire */
/** @typedef {{box?: Box, port?: Port, output?: number, wire?: Wire}} Part What an element stands for. */

/** @type {Record<string, string>} */
const roles = {next: 'next', collect: 'collect', start: 'this round:', over: 'each', grid: 'each'};
const ruler = /** @type {CanvasRenderingContext2D} */ (make('canvas').getContext('2d'));

/**
 * @param {string} text
 * @param {string} font
 */
function widthOf(text, font) {
  ruler.font = `${font} system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

/** @param {Box} box */
function titleOf(box) {
  const role = box.kind === 'node' || box.kind === 'outer' ? '' : roles[box.kind === 'input' ? box.type : box.kind];
  return role ? `${role} ${box.name}` : box.name;
}

/** @param {Box} box */
function subtitleOf(box) {
  return box.type === 'repeat' && box.settings?.times ? `repeat × ${box.settings.times}` : box.type;
}

/** @param {Box} box */
function shapeOf(box) {
  const isNode = box.kind === 'node';
  const text = isNode ? Math.max(widthOf(box.name, '600 13px') + (box.idle ? 62 : 44), widthOf(subtitleOf(box), '11px')) : widthOf(titleOf(box), '12px');
  const ports = 15 * (Math.max(box.inputs.length, box.outputs.length) + 1);
  return {id: box.id, width: Math.ceil(Math.max(Math.min(text, 200) + 22, ports)), height: isNode ? 38 : 22};
}

/**
 * @param {number} index
 * @param {unknown[]} ports
 */
function shareOf(index, ports) {
  return (index + 1) / (ports.length + 1);
}

/**
 * A line that leaves each stretch downwards, and enters the next from above.
 * @param {Rectangle[]} stretches
 */
function pathThrough(stretches) {
  return stretches.map(({x, y, height}, i) => {
    if (i === 0) return `M${x} ${y}`;
    const last = stretches[i - 1];
    const bend = Math.max(12, Math.abs(y - last.y - last.height) / 2);
    return `C${last.x} ${last.y + last.height + bend} ${x} ${y - bend} ${x} ${y}v${height}`;
  }).join('');
}

/** @param {Types} types */
function makeWire(types) {
  const [group, ...paths] = ['g', 'path', 'path'].map(tag => document.createElementNS('http://www.w3.org/2000/svg', tag));
  group.classList.add('wire');
  group.classList.toggle('list', types.length === 1 && types[0].startsWith('list<'));
  paths.forEach((path, i) => path.classList.add(i ? 'grip' : 'line'));
  group.append(...paths);
  return tinted(group, types);
}

/**
 * @param {SVGElement} wire
 * @param {(Point | Rectangle)[]} points
 */
function route(wire, points) {
  const path = pathThrough(points.map(point => ({width: 0, height: 0, ...point})));
  for (const child of wire.children) child.setAttribute('d', path);
}

export class Drawing {
  camera = new PanZoom(find('frame'), find('drawing'));
  /** @type {Map<string, {box: Box, element: HTMLElement, home: Rectangle}>} */
  #shown = new Map();
  /** @type {Wire[]} */
  #wires = [];
  /** @type {WeakMap<Element, Part>} */
  #parts = new WeakMap();
  /**
   * How far the user has moved boxes from where they are laid out.
   * @type {Record<string, Point>}
   */
  #shifts = {};
  #key = '';
  #drawn = '';

  get boxes() {
    return [...this.#shown.values()].map(({box}) => box);
  }

  /** @param {Box[]} boxes */
  show(boxes) {
    const key = JSON.stringify([store.state.opening, store.board.scope]);
    const look = JSON.stringify([key, boxes]);
    if (look === this.#drawn) return;
    const isOtherGraph = key !== this.#key;
    [this.#key, this.#drawn] = [key, look];
    this.#shifts = recall(`shifts ${key}`, {});
    const byId = new Map(boxes.map(box => [box.id, box]));
    this.#wires = boxes.flatMap(box => box.inputs.flatMap(port => {
      const source = byId.get(port.from?.box ?? '');
      if (!port.from || !source) return [];
      const {output} = port.from;
      return [{source, output, box, port, lanes: [], element: makeWire(source.outputs[output]?.types ?? [])}];
    }));
    const {places, lanes} = layOut(boxes.map(shapeOf), this.#wires.map(({source, output, box, port}) =>
      ({from: source.id, to: box.id, output, start: shareOf(output, source.outputs), end: shareOf(box.inputs.indexOf(port), box.inputs)})));
    this.#wires.forEach((wire, i) => {
      wire.lanes = lanes[i];
      wire.element.classList.toggle('idle', Boolean(wire.source.idle || wire.box.idle));
      this.#parts.set(wire.element, {wire});
    });
    this.#shown = new Map([...places].map(([id, home], i) => [id, {box: boxes[i], home, element: this.#makeBox(boxes[i], i)}]));
    find('boxes').replaceChildren(...[...this.#shown.values()].map(({element}) => element));
    document.getElementById('wires')?.replaceChildren(...this.#wires.map(({element}) => element));
    this.#position();
    this.camera.take(this.#bounds(), isOtherGraph);
    this.showProgress();
  }

  showProgress() {
    for (const {box, element} of this.#shown.values()) {
      const {status, note} = progressOf(box);
      if (element.dataset.status !== status) element.dataset.status = status;
      const label = element.querySelector('.note');
      if (label && label.textContent !== note) label.textContent = note;
    }
  }

  /** @param {Wire} [chosen] */
  showSelection(chosen) {
    for (const [id, {element}] of this.#shown) element.ariaSelected = String(store.selection.includes(id));
    for (const wire of this.#wires) {
      wire.element.classList.toggle('near', store.selection.includes(wire.box.id) || store.selection.includes(wire.source.id));
      wire.element.classList.toggle('selected', wire === chosen);
    }
    find('frame').setAttribute('aria-activedescendant', this.#shown.get(store.selection.at(-1) ?? '')?.element.id ?? '');
  }

  /**
   * @param {EventTarget | null} target
   * @returns {Part}
   */
  partOf(target) {
    const element = target instanceof Element ? target.closest('.port, .box, .wire') : null;
    return (element && this.#parts.get(element)) ?? {};
  }

  /** @param {string} id */
  elementOf(id) {
    return this.#shown.get(id)?.element;
  }

  /**
   * @param {string} id
   * @returns {Rectangle}
   */
  placeOf(id) {
    const home = this.#shown.get(id)?.home ?? {x: 0, y: 0, width: 0, height: 0};
    const shift = this.#shifts[id] ?? {x: 0, y: 0};
    return {...home, x: home.x + shift.x, y: home.y + shift.y};
  }

  /**
   * @param {Box} box
   * @param {Port | number} port An input, or the number of an output.
   */
  pointOf(box, port) {
    const {x, y, width, height} = this.placeOf(box.id);
    return typeof port === 'number' ? {x: x + width * shareOf(port, box.outputs), y: y + height} :
      {x: x + width * shareOf(box.inputs.indexOf(port), box.inputs), y};
  }

  /**
   * @param {string[]} ids
   * @param {Point} step
   */
  move(ids, step) {
    for (const id of ids) this.#shifts[id] = {x: (this.#shifts[id]?.x ?? 0) + step.x, y: (this.#shifts[id]?.y ?? 0) + step.y};
    remember(`shifts ${this.#key}`, this.#shifts);
    this.#position();
  }

  /** Puts boxes back where they are laid out. */
  tidy(ids = Object.keys(this.#shifts)) {
    for (const id of ids) delete this.#shifts[id];
    this.move([], {x: 0, y: 0});
  }

  fit() {
    this.camera.take(this.#bounds(), false);
    this.camera.fit();
  }

  /**
   * A wire that is being dragged.
   * @param {Types} types
   */
  addLooseWire(types) {
    const element = makeWire(types);
    element.classList.add('loose');
    document.getElementById('wires')?.append(element);
    return {
      stretch: (/** @type {Point} */ from, /** @type {Point} */ to) => route(element, [from, to]),
      remove: () => element.remove(),
    };
  }

  #bounds() {
    const parts = [...[...this.#shown.keys()].map(id => this.placeOf(id)), ...this.#wires.flatMap(({lanes}) => lanes)];
    const bounds = parts.reduce((a, b) => ({
      left: Math.min(a.left, b.x), top: Math.min(a.top, b.y), right: Math.max(a.right, b.x + b.width), bottom: Math.max(a.bottom, b.y + b.height),
    }), {left: 0, top: 0, right: 1, bottom: 1});
    return {x: bounds.left, y: bounds.top, width: bounds.right - bounds.left, height: bounds.bottom - bounds.top};
  }

  #position() {
    for (const [id, {element}] of this.#shown) {
      const {x, y, width, height} = this.placeOf(id);
      Object.assign(element.style, {left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px`});
    }
    for (const {source, output, box, port, lanes, element} of this.#wires) {
      const [from, to] = [this.pointOf(source, output), this.pointOf(box, port)];
      route(element, [from, ...lanes.filter(({y, height}) => y > from.y && y + height < to.y), to]);
    }
  }

  /**
   * @param {Box} box
   * @param {number} index
   */
  #makeBox(box, index) {
    const element = make('div', {className: 'box', id: `box${index}`}, make('span', {className: 'name'}, titleOf(box)));
    element.setAttribute('role', 'option');
    element.dataset.id = box.id;
    if (box.kind === 'node') element.append(make('span', {className: 'note'}), make('span', {className: 'kind'}, subtitleOf(box)));
    const looks = {
      end: box.kind !== 'node', opens: box.opens, implied: box.implied || box.kind === 'outer', idle: box.idle,
      bypassed: isBypassed(box), wrong: box.mistakes.length > 0,
    };
    for (const [look, has] of Object.entries(looks)) element.classList.toggle(look, Boolean(has));
    const addPort = (/** @type {string} */ look, /** @type {Socket | Port} */ {name, types}, /** @type {number} */ share, /** @type {Part} */ part) => {
      const dot = tinted(make('div', {className: `port ${look}`}), types);
      dot.style.left = `${100 * share}%`;
      dot.dataset.name = name;
      this.#parts.set(element.appendChild(dot), part);
    };
    box.inputs.forEach((port, i) => {
      const source = this.#wires.find(wire => wire.port === port);
      const look = port.from || (port.text && port.text !== '~') ? 'in' : port.required ? 'in open needed' : 'in open';
      addPort(look, {name: port.name, types: source?.source.outputs[source.output]?.types ?? port.types}, shareOf(i, box.inputs), {box, port});
    });
    box.outputs.forEach((socket, output) => addPort('out', socket, shareOf(output, box.outputs), {box, output}));
    this.#parts.set(element, {box});
    return element;
  }
}

// What the pointer does on the board.

import {drag, find} from '../dom.js';
import {showTip} from '../notices.js';
import {act, nodeType, select, store} from '../store.js';
import {fits, typeNames} from '../wire_types.js';
import {progressOf} from './progress.js';
import {dragWire} from './wiring.js';

/** @typedef {import('./drawing.js').Drawing} Drawing */
/** @typedef {import('./drawing.js').Wire} Wire */

/**
 * @param {Box} box
 * @param {Wire} wire
 */
function canEnter(box, wire) {
  const {types} = wire.source.outputs[wire.output] ?? {types: []};
  return Boolean(box.settings) && !wire.port.fixed && wire.box !== box && wire.source !== box &&
    box.inputs.some(port => !port.isParam && fits(types, port.types)) &&
    box.outputs.some(socket => fits(socket.types, wire.port.types.length > 0 ? wire.port.types : types));
}

/**
 * Moves the selection. A single node that is let go on a wire goes into it.
 * @param {Drawing} drawing
 * @param {PointerEvent} start
 * @param {Box} box
 */
function dragBox(drawing, start, box) {
  const adds = start.shiftKey || start.ctrlKey || start.metaKey;
  const wasSelected = store.selection.includes(box.id);
  if (adds) select(wasSelected ? store.selection.filter(id => id !== box.id) : [...store.selection, box.id]);
  const ids = store.selection.includes(box.id) ? store.selection : [box.id];
  const first = drawing.camera.pointAt(start);
  let last = first;
  /** @type {Wire | undefined} */
  let target;
  drag(start, event => {
    const point = drawing.camera.pointAt(event);
    drawing.elementOf(box.id)?.classList.add('moving');
    drawing.move(ids, {x: point.x - last.x, y: point.y - last.y});
    last = point;
    target?.element.classList.remove('target');
    const wires = document.elementsFromPoint(event.clientX, event.clientY).map(element => drawing.partOf(element).wire);
    target = wires.find(wire => wire && ids.length === 1 && !store.board.readOnly && canEnter(box, wire));
    target?.element.classList.add('target');
    showTip(target ? `Let go to put it before \`${target.box.name}\`` : '', event);
  }, async (event, moved) => {
    showTip('', event);
    drawing.elementOf(box.id)?.classList.remove('moving');
    if (moved) store.moves.push(() => drawing.move(ids, {x: first.x - last.x, y: first.y - last.y}));
    select(adds || (moved && wasSelected) ? store.selection : [box.id]);
    if (!target) return;
    target.element.classList.remove('target');
    if (await act({do: 'insert', node: box.id, box: target.box.id, port: target.port.name})) drawing.tidy([box.id]);
  });
}

/**
 * @param {Drawing} drawing
 * @param {PointerEvent} start
 */
function dragMarquee(drawing, start) {
  const marquee = find('marquee');
  const frame = find('frame').getBoundingClientRect();
  drag(start, ({clientX: x, clientY: y}) => {
    marquee.hidden = false;
    Object.assign(marquee.style, {
      left: `${Math.min(x, start.clientX) - frame.left}px`, top: `${Math.min(y, start.clientY) - frame.top}px`,
      width: `${Math.abs(x - start.clientX)}px`, height: `${Math.abs(y - start.clientY)}px`,
    });
  }, (_, moved) => {
    const area = marquee.getBoundingClientRect();
    marquee.hidden = true;
    const isInside = (/** @type {Box} */ {id}) => {
      const own = drawing.elementOf(id)?.getBoundingClientRect();
      return own && own.right > area.left && own.left < area.right && own.bottom > area.top && own.top < area.bottom;
    };
    if (moved) select([...new Set([...store.selection, ...drawing.boxes.filter(isInside).map(({id}) => id)])]);
  });
}

/** @param {import('./drawing.js').Part} part */
function tipFor({box, port, output, wire}) {
  if (wire) return `\`${wire.port.from?.word}\` → \`${wire.port.name}\` of \`${wire.box.name}\``;
  if (!box) return '';
  const socket = output !== undefined ? box.outputs[output] : port;
  if (!socket) return box.mistakes[0] ?? progressOf(box).reason ?? '';
  const help = output !== undefined ? box.outputs[output].help : nodeType(box.type)?.inputs.find(({name}) => name === socket.name)?.help;
  const role = port?.adds ? ', one more' : port && !port.required && !port.from ? ', optional' : '';
  return `\`${socket.name || box.name}\`: ${typeNames(socket.types)}${role}${help ? `\n${help}` : ''}`;
}

/**
 * @param {Drawing} drawing
 * @param {(wire: Wire) => void} chooseWire
 */
export function listenToPointer(drawing, chooseWire) {
  const frame = find('frame');
  frame.onpointerdown = event => {
    if (event.button === 2) return;
    const {box, port, output, wire} = event.button === 0 ? drawing.partOf(event.target) : /** @type {import('./drawing.js').Part} */ ({});
    const socket = port ?? output;
    if (box && socket !== undefined && !store.board.readOnly) {
      dragWire(drawing, event, box, socket);
    } else if (box) {
      dragBox(drawing, event, box);
    } else if (event.shiftKey) {
      dragMarquee(drawing, event);
    } else {
      drag(event, drawing.camera.startPan(event), (_, moved) => moved || (wire ? chooseWire(wire) : select([])));
    }
  };
  frame.onpointermove = event => event.buttons === 0 && showTip(tipFor(drawing.partOf(event.target)), event);
  frame.onpointerleave = event => showTip('', event);
}

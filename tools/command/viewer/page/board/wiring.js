// Dragging a wire: from an output, from an open input, or off the input where it ends.

import {showMenu} from '../dialogs.js';
import {drag, find} from '../dom.js';
import {showTip, tell} from '../notices.js';
import {act} from '../store.js';
import {fits, portsOf, typeNames, wordFor} from '../wire_types.js';
import {showPalette} from './palette.js';

/** @typedef {import('./drawing.js').Drawing} Drawing */
/** @typedef {import('./drawing.js').Part} Part */
/** @typedef {{name: string, ends: Ends, isFree: boolean}} Landing */
/**
 * The end that stays. `landings` gives the places of a part that fit, and `misfit` says why there are none.
 * @typedef {{types: Types, ends: Ends, point: Point, landings: (part: Part) => Landing[], misfit: (part: Part) => string}} Anchor
 */

/**
 * @param {Drawing} drawing
 * @param {Box} source
 * @param {number} output
 * @returns {Anchor}
 */
function atOutput(drawing, source, output) {
  const {types} = source.outputs[output] ?? {types: []};
  const from = wordFor(source, output);
  return {
    types, ends: {from}, point: drawing.pointOf(source, output),
    landings: ({box, port}) => !box || box === source ? [] : (port ? [port] : portsOf(box))
        .filter(own => !own.fixed && fits(types, own.types))
        .map(own => ({name: own.name, ends: {from, box: box.id, port: own.name}, isFree: !own.from && !own.isParam && Boolean(own.required)})),
    misfit: ({box, port}) => {
      if (box === source) return 'A node cannot read itself.';
      if (port?.fixed) return `\`${port.name}\` is not wired here.`;
      return port ? `\`${port.name}\` takes ${typeNames(port.types)}, but \`${from}\` is ${typeNames(types)}.` : `\`${box?.name}\` takes no ${typeNames(types)}.`;
    },
  };
}

/**
 * @param {Drawing} drawing
 * @param {Box} user
 * @param {Port} port
 * @returns {Anchor}
 */
function atInput(drawing, user, port) {
  const ends = {box: user.id, port: port.name};
  return {
    types: port.types, ends, point: drawing.pointOf(user, port),
    landings: ({box, output}) => !box || box === user ? [] : box.outputs.flatMap((socket, i) =>
      (output ?? i) === i && fits(socket.types, port.types) ? [{name: wordFor(box, i), ends: {...ends, from: wordFor(box, i)}, isFree: i === 0}] : []),
    misfit: ({box, output}) => `\`${port.name}\` takes ${typeNames(port.types)}, ` +
      (box && output !== undefined ? `but \`${wordFor(box, output)}\` is ${typeNames(box.outputs[output].types)}.` : `which \`${box?.name}\` does not give.`),
  };
}

/**
 * Nothing if the user has to choose.
 * @param {Landing[]} landings
 */
function likeliest(landings) {
  return landings.length === 1 ? landings[0] : landings.find(({isFree}) => isFree);
}

/**
 * @param {Drawing} drawing
 * @param {PointerEvent} start
 * @param {Box} box
 * @param {Port | number} port An input, or the number of an output.
 */
export function dragWire(drawing, start, box, port) {
  if (typeof port !== 'number' && port.fixed) return;
  const picked = typeof port !== 'number' && port.from ? port : undefined;
  const source = drawing.boxes.find(({id}) => id === picked?.from?.box);
  const anchor = typeof port === 'number' ? atOutput(drawing, box, port) :
    source ? atOutput(drawing, source, picked?.from?.output ?? 0) : atInput(drawing, box, port);
  const wire = drawing.addLooseWire(anchor.types);
  const partAt = (/** @type {MouseEvent} */ event) => drawing.partOf(document.elementFromPoint(event.clientX, event.clientY));
  const markPorts = (/** @type {boolean} */ on) => {
    find('frame').classList.toggle('wiring', on);
    for (const dot of find('boxes').querySelectorAll(anchor.ends.from ? '.port.in' : '.port.out'))
      dot.classList.toggle('fits', on && anchor.landings(drawing.partOf(dot)).length > 0);
  };
  markPorts(true);
  drag(start, event => {
    const pointer = drawing.camera.pointAt(event);
    wire.stretch(anchor.ends.from ? anchor.point : pointer, anchor.ends.from ? pointer : anchor.point);
    const part = partAt(event);
    const landings = anchor.landings(part);
    const elsewhere = picked ? 'Let go to remove the wire' : 'Let go to add a node';
    const name = likeliest(landings)?.name ?? landings.map(landing => landing.name).join(' or ');
    showTip(!part.box ? elsewhere : part.box === box ? '' : name || anchor.misfit(part), event, Boolean(part.box) && !name);
  }, async (event, moved) => {
    markPorts(false);
    showTip('', event);
    const part = partAt(event);
    const at = {x: event.clientX, y: event.clientY};
    const landings = anchor.landings(part).filter(({ends}) => !picked || ends.box !== box.id || ends.port !== picked.name);
    const connect = (/** @type {Landing} */ {ends}) => act({do: 'connect', ...ends, ...picked ? {oldBox: box.id, oldPort: picked.name} : {}});
    const best = likeliest(landings);
    if (!moved || (part.box === box && (!part.port || part.port === port)) || event.type === 'pointercancel') {
      // It is back where it began.
    } else if (best) {
      await connect(best);
    } else if (landings.length > 0) {
      await showMenu(landings.map(landing => ({name: landing.name, keys: '', isEnabled: true, run: () => connect(landing)})), at);
    } else if (part.port && !part.port.fixed && anchor.ends.from && part.box) {
      await act({do: 'connect', from: anchor.ends.from, box: part.box.id, port: part.port.name});  // The compiler's refusal says what would fit.
    } else if (part.box) {
      tell(anchor.misfit(part), true);
    } else if (picked) {
      await act({do: 'disconnect', box: box.id, port: picked.name});
    } else {
      await showPalette(at, anchor);
    }
    wire.remove();
  });
}

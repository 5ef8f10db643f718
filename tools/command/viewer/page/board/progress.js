// How far a box has got in the run. A sub-graph's box stands for all of its steps.

import {store} from '../store.js';
import {isOn} from '../wire_types.js';

/** @param {number} seconds */
function timeText(seconds) {
  return seconds < 1 ? `${Math.max(1, Math.round(1000 * seconds))} ms` : `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
}

/**
 * @param {Box} box
 * @returns {{status: string, note: string, reason?: string}}
 */
export function progressOf(box) {
  if (box.kind !== 'node') return {status: '', note: ''};
  if (box.mistakes.length > 0) return {status: 'failed', note: 'mistake'};
  if (isBypassed(box)) return {status: '', note: 'off'};
  if (box.idle) return {status: '', note: 'not chosen'};
  const nodes = store.state.nodes ?? {};
  const own = Object.hasOwn(nodes, box.fullName) ? [nodes[box.fullName]] : [];
  const inner = own.length > 0 || !box.opens ? [] : Object.keys(nodes).filter(name => name.startsWith(`${box.fullName}/`));
  // A loop's time holds that of the steps in it.
  const isInLoop = (/** @type {string} */ name) =>
    [...name.matchAll(/\//g)].some(({index}) => Object.hasOwn(nodes, name.slice(0, index)) && (index ?? 0) > box.fullName.length);
  const steps = [...own, ...inner.filter(name => !isInLoop(name)).map(name => nodes[name])];
  const first = ['failed', 'running'].map(status => steps.find(step => step.status === status)).find(Boolean);
  if (first) return {status: first.status, note: first.status, reason: first.reason};
  const seconds = steps.reduce((sum, step) => sum + (step.seconds ?? 0), 0);
  if (steps.some(({status}) => status === 'ran')) return {status: 'ran', note: timeText(seconds)};
  if (box.outputs.length === 0 && steps.length > 0) return {status: '', note: 'on save'};
  if (seconds > 0 || steps.some(({status}) => status === 'cached')) return {status: 'cached', note: seconds > 0 ? timeText(seconds) : 'cached'};
  return {status: '', note: steps.length > 0 || box.type === 'choose' || store.state.running ? '' : 'waits'};
}

/** @param {Box} box */
export function isBypassed(box) {
  return isOn(box.settings?.bypass ?? '');
}

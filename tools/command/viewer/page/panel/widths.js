// Widths in the file's units. They span orders of magnitude, so their sliders are logarithmic.

/** @param {number} width */
function rounded(width) {
  return Number(width.toPrecision(3));
}

/**
 * A texture may hold far finer detail than its mesh.
 * @param {Extent} extent
 */
function finest(extent) {
  return Math.min(extent.spacing, extent.width / 100);
}

/**
 * @param {Extent} extent
 * @returns {import('./controls.js').Track}
 */
export function widthTrack(extent) {
  return {
    range: {min: Math.log10(finest(extent) / 4).toFixed(2), max: Math.log10(2 * extent.width).toFixed(2), step: '0.01'},
    placeOf: Math.log10,
    valueAt: place => rounded(10 ** place),
  };
}

/**
 * Widths to start from, coarse to fine.
 * @param {Extent} extent
 * @param {number} count
 */
export function spreadWidths(extent, count) {
  const ratio = extent.width / finest(extent);
  return Array.from({length: count}, (_, i) => rounded(finest(extent) * ratio ** ((count - i) / (count + 1))));
}

/**
 * One for a further scale.
 * @param {number[]} widths
 */
export function finerWidth(widths) {
  return rounded(Math.min(...widths) / 3);
}

// Places boxes in rows from top to bottom. A wire that passes a row gets a lane in it, which all
// wires from one output share.

/** @typedef {{id: string, width: number, height: number}} Shape */
/** @typedef {{from: string, to: string, output: number, start: number, end: number}} Link The last two are shares of the widths. */
/** @typedef {{other: Cell, own: number, theirs: number, weight: number}} Tie The offsets are from the middles. */
/** @typedef {{width: number, height: number, row: number, x: number, isLane: boolean, up: Tie[], down: Tie[]}} Cell */

const rowGap = 24;

/**
 * Each box is as high as its sources allow, or if more wires leave than enter it, as low as its
 * readers allow. A cycle is cut anywhere.
 * @param {Shape[]} shapes
 * @param {Link[]} links
 */
function findRows(shapes, links) {
  /** @type {Map<string, {row: number, sources: Set<string>, readers: Set<string>}>} */
  const nodes = new Map(shapes.map(({id}) => [id, {row: -1, sources: new Set(), readers: new Set()}]));
  for (const {from, to} of links) {
    nodes.get(to)?.sources.add(from);
    nodes.get(from)?.readers.add(to);
  }
  const rowOf = (/** @type {string} */ id) => nodes.get(id)?.row ?? 0;
  /** @type {string[]} */
  const order = [];
  const visit = (/** @type {string} */ id) => {
    const node = nodes.get(id);
    if (!node || node.row >= 0) return;
    node.row = 0;
    node.sources.forEach(visit);
    node.row = Math.max(0, ...[...node.sources].map(source => rowOf(source) + 1));
    order.push(id);
  };
  for (const {id} of shapes) visit(id);
  for (const id of order.reverse()) {
    const node = nodes.get(id);
    if (node && node.readers.size > node.sources.size) node.row = Math.max(node.row, Math.min(...[...node.readers].map(rowOf)) - 1);
  }
  return rowOf;
}

/**
 * Where a cell's ties would have it, and how strongly.
 * @param {Cell} cell
 * @param {Tie[]} ties
 */
function pull(cell, ties) {
  const weight = ties.reduce((sum, tie) => sum + tie.weight, 0);
  if (weight === 0) return {x: cell.x, weight: 0.1};
  return {x: ties.reduce((sum, tie) => sum + tie.weight * (tie.other.x + tie.theirs - tie.own), 0) / weight, weight};
}

/**
 * The least between the middles of two neighbours.
 * @param {Cell} a
 * @param {Cell} b
 */
function distanceBetween(a, b) {
  return (a.width + b.width) / 2 + (a.isLane && b.isLane ? 7 : 14);
}

/**
 * Puts a row's cells, in their order, as near to their pulls as they can be without touching.
 * Neighbours that would overlap are pooled, and move as one.
 * @param {Cell[]} row
 * @param {(cell: Cell) => Tie[]} tiesOf
 */
function settle(row, tiesOf) {
  /** @type {{x: number, weight: number, count: number}[]} */
  const pools = [];
  let offset = 0;
  const offsets = row.map((cell, i) => {
    if (i > 0) offset += distanceBetween(row[i - 1], cell);
    const {x, weight} = pull(cell, tiesOf(cell));
    let pool = {x: x - offset, weight, count: 1};
    for (let last = pools.at(-1); last && last.x > pool.x; last = pools.at(-1)) {
      pools.pop();
      const sum = last.weight + pool.weight;
      pool = {x: (last.x * last.weight + pool.x * pool.weight) / sum, weight: sum, count: last.count + pool.count};
    }
    pools.push(pool);
    return offset;
  });
  pools.flatMap(({x, count}) => Array(count).fill(x)).forEach((x, i) => { row[i].x = x + offsets[i]; });
}

/** @param {Cell[][]} rows */
function arrange(rows) {
  const sweep = (/** @type {Cell[][]} */ order, /** @type {(cell: Cell) => Tie[]} */ tiesOf, /** @type {boolean} */ sorts) => {
    for (const row of order) {
      if (sorts) {
        const wishes = new Map(row.map(cell => [cell, pull(cell, tiesOf(cell)).x]));
        row.sort((a, b) => (wishes.get(a) ?? 0) - (wishes.get(b) ?? 0));
      }
      settle(row, tiesOf);
    }
  };
  const upwards = [...rows].reverse();
  for (let round = 0; round < 3; ++round) {
    sweep(rows, cell => cell.up, true);
    sweep(upwards, cell => cell.down.length > 0 ? cell.down : cell.up, true);
  }
  for (let round = 0; round < 8; ++round) sweep(round % 2 ? upwards : rows, cell => [...cell.up, ...cell.down], round < 4);
}

/**
 * Lines a wire's lanes up, for as many rows at a time as have room at one place.
 * @param {Cell[]} lanes
 * @param {Cell[][]} rows
 */
function straighten(lanes, rows) {
  const roomOf = (/** @type {Cell} */ lane) => {
    const index = rows[lane.row].indexOf(lane);
    const [left, right] = [rows[lane.row][index - 1], rows[lane.row][index + 1]];
    return {least: left ? left.x + distanceBetween(left, lane) : -Infinity, most: right ? right.x - distanceBetween(lane, right) : Infinity};
  };
  for (let first = 0, end = 0; first < lanes.length; first = end) {
    let room = roomOf(lanes[first]);
    for (end = first + 1; end < lanes.length; ++end) {
      const {least, most} = roomOf(lanes[end]);
      if (least > room.most + 0.5 || most < room.least - 0.5) break;
      room = {least: Math.max(least, room.least), most: Math.min(most, room.most)};
    }
    const x = Math.max(room.least, Math.min(room.most, lanes[first].x));
    for (const lane of lanes.slice(first, end)) lane.x = x;
  }
}

/**
 * Gives the place of each box, and for each link the stretches in which it runs straight down.
 * @param {Shape[]} shapes
 * @param {Link[]} links
 */
export function layOut(shapes, links) {
  const rowOf = findRows(shapes, links);
  /** @type {Cell[][]} */
  const rows = [];
  /** @type {Map<string, Cell>} */
  const cells = new Map();
  const cellFor = (/** @type {string} */ key, /** @type {number} */ row, width = 0, height = 0) => {
    const cell = cells.get(key) ?? {width, height, row, x: 0, isLane: width === 0, up: [], down: []};
    if (!cells.has(key)) (rows[row] ??= []).push(cell);
    cells.set(key, cell);
    return cell;
  };
  for (const {id, width, height} of shapes) cellFor(id, rowOf(id), width, height);
  const lanesOfLinks = links.map(({from, to, output, start, end}) => {
    const [first, last] = [cellFor(from, 0), cellFor(to, 0)];
    if (last.row <= first.row) return [];
    const lanes = Array.from({length: last.row - first.row - 1}, (_, i) => cellFor(`${i} ${output} ${from}`, first.row + i + 1));
    [...lanes, last].forEach((below, i) => {
      const above = lanes[i - 1] ?? first;
      if (below.isLane && below.up.length > 0) return;
      const [top, bottom] = [(start - 0.5) * above.width, (end - 0.5) * below.width];
      const weight = above.isLane !== below.isLane ? 0.4 : above.isLane ? 3 : 2;
      above.down.push({other: below, own: top, theirs: bottom, weight});
      below.up.push({other: above, own: bottom, theirs: top, weight});
    });
    return lanes;
  });
  const filled = rows.filter(Boolean);
  arrange(filled);
  // The outer lanes go first, and make room for the inner ones.
  const longest = new Map([...lanesOfLinks].sort((a, b) => a.length - b.length).map(lanes => [lanes[0], lanes]));
  for (let round = 0; round < 4; ++round) {
    for (const lanes of [...longest.values()].reverse()) straighten(lanes, rows);
  }

  const left = Math.min(...[...cells.values()].map(({x, width}) => x - width / 2));
  /** @type {{top: number, height: number}[]} */
  const bands = [];
  let top = 0;
  for (const row of filled) {
    const height = Math.max(...row.map(cell => cell.height));
    bands[row[0].row] = {top, height};
    top += height + rowGap;
  }
  return {
    /** @type {Map<string, Rectangle>} */
    places: new Map(shapes.map(({id, width, height}) => {
      const {x, row} = cellFor(id, 0);
      return [id, {x: Math.round(x - width / 2 - left), y: bands[row].top + (bands[row].height - height) / 2, width, height}];
    })),
    /** @type {Rectangle[][]} */
    lanes: lanesOfLinks.map(lanes => lanes.map(({x, row}) => ({x: x - left, y: bands[row].top, width: 0, height: bands[row].height}))),
  };
}

// Moves and scales the drawing within its frame. Until the user does, it shows the whole graph.

const [leastScale, largestScale] = [0.1, 2.5];
/** A box's name is 13 pixels high, and over 9 at this scale. */
const readableScale = 0.7;
const margin = 18;

export class PanZoom {
  #frame;
  #content;
  #view = {x: 0, y: 0, scale: 1};
  /** @type {Rectangle} */
  #bounds = {x: 0, y: 0, width: 1, height: 1};
  #followsGraph = true;

  /**
   * @param {HTMLElement} frame
   * @param {HTMLElement} content
   */
  constructor(frame, content) {
    this.#frame = frame;
    this.#content = content;
    frame.addEventListener('wheel', event => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      const {x, y} = this.pointAt(event);
      const view = this.#view;
      const scale = Math.min(largestScale, Math.max(leastScale, view.scale * Math.exp(-pixels / 500)));
      this.#followsGraph = false;
      this.#place(view.x + x * (view.scale - scale), view.y + y * (view.scale - scale), scale);
    }, {passive: false});
    new ResizeObserver(() => this.#followsGraph && this.#show(readableScale)).observe(frame);
  }

  /**
   * In the drawing.
   * @param {MouseEvent} event
   */
  pointAt(event) {
    const frame = this.#frame.getBoundingClientRect();
    const {x, y, scale} = this.#view;
    return {x: (event.clientX - frame.left - x) / scale, y: (event.clientY - frame.top - y) / scale};
  }

  /**
   * Gives what to call as the pointer moves on.
   * @param {MouseEvent} start
   */
  startPan(start) {
    const {x, y, scale} = this.#view;
    return (/** @type {MouseEvent} */ event) => {
      this.#followsGraph = false;
      this.#place(x + event.clientX - start.clientX, y + event.clientY - start.clientY, scale);
    };
  }

  /**
   * @param {Rectangle} bounds Of all that is drawn.
   * @param {boolean} isOtherGraph
   */
  take(bounds, isOtherGraph) {
    this.#bounds = bounds;
    this.#followsGraph ||= isOtherGraph;
    if (this.#followsGraph) this.#show(readableScale);
  }

  /** Shows all of the graph, however small that makes it. */
  fit() {
    this.#followsGraph = this.#show(leastScale) >= readableScale;
  }

  /**
   * Moves as little as it must.
   * @param {Rectangle} part
   */
  reveal(part) {
    const {x, y, scale} = this.#view;
    const within = (/** @type {number} */ shift, /** @type {number} */ start, /** @type {number} */ size, /** @type {number} */ room) =>
      Math.max(margin - start * scale, Math.min(shift, room - margin - (start + size) * scale));
    const next = {x: within(x, part.x, part.width, this.#frame.clientWidth), y: within(y, part.y, part.height, this.#frame.clientHeight)};
    if (Math.hypot(next.x - x, next.y - y) < 1) return;
    this.#followsGraph = false;
    this.#place(next.x, next.y, scale);
  }

  /** @param {number} least */
  #show(least) {
    const {x, y, width, height} = this.#bounds;
    const [across, down] = [this.#frame.clientWidth, this.#frame.clientHeight];
    const scale = Math.max(least, Math.min(1, (across - 2 * margin) / width, (down - 2 * margin) / height));
    this.#place((across - scale * width) / 2 - scale * x, Math.max(margin, (down - scale * height) / 3) - scale * y, scale);
    return scale;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  #place(x, y, scale) {
    this.#view = {x, y, scale};
    this.#content.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px) scale(${scale})`;
  }
}

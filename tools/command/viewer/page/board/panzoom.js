// Moves and scales a picture within its frame, by dragging and with the wheel.

const [leastScale, largestScale] = [0.05, 4];
/** A node's settings are in 10 points, which is over 9 pixels at this scale. */
const readableScale = 0.7;

export class PanZoom {
  #frame;
  #content;
  #view = {x: 0, y: 0, scale: readableScale};

  /**
   * @param {HTMLElement} frame
   * @param {HTMLElement} content
   */
  constructor(frame, content) {
    this.#frame = frame;
    this.#content = content;
    frame.addEventListener('wheel', event => {
      event.preventDefault();
      const box = frame.getBoundingClientRect();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.exp(-pixels / 500), event.clientX - box.left, event.clientY - box.top);
    }, {passive: false});
    frame.onpointerdown = event => this.#drag(event);
  }

  /**
   * The point of the frame at `x`, `y` stays where it is.
   * @param {number} factor
   */
  zoom(factor, x = this.#frame.clientWidth / 2, y = this.#frame.clientHeight / 2) {
    const view = this.#view;
    const scale = Math.min(largestScale, Math.max(leastScale, view.scale * factor));
    this.#place(x + (view.x - x) * scale / view.scale, y + (view.y - y) * scale / view.scale, scale);
  }

  /** Shows all of the picture, however small that makes it. */
  fit() {
    const [frame, content] = [this.#frame, this.#content];
    this.#showFromTop(Math.min(1, frame.clientWidth / content.offsetWidth, frame.clientHeight / content.offsetHeight));
  }

  /** Shows its top, at a size that can be read. */
  home() {
    this.#showFromTop(readableScale);
  }

  /**
   * Brings a part of the picture to the middle of the frame.
   * @param {Element} part
   */
  reveal(part) {
    const [box, frame] = [part.getBoundingClientRect(), this.#frame.getBoundingClientRect()];
    this.#place(this.#view.x + (frame.left + frame.right - box.left - box.right) / 2,
        this.#view.y + (frame.top + frame.bottom - box.top - box.bottom) / 2, this.#view.scale);
  }

  /** @param {number} scale */
  #showFromTop(scale) {
    this.#place((this.#frame.clientWidth - scale * this.#content.offsetWidth) / 2, 0, scale);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  #place(x, y, scale) {
    this.#view = {x, y, scale};
    this.#content.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  }

  /**
   * Once the pointer has moved the frame captures it, so that a drag is no click on a node.
   * @param {PointerEvent} start
   */
  #drag(start) {
    const {x, y} = this.#view;
    const frame = this.#frame;
    frame.onpointermove = event => {
      const [right, down] = [event.clientX - start.clientX, event.clientY - start.clientY];
      if (event.buttons === 0) frame.onpointermove = null;
      if (event.buttons === 0 || (!frame.hasPointerCapture(event.pointerId) && Math.hypot(right, down) < 4)) return;
      frame.setPointerCapture(event.pointerId);
      this.#place(x + right, y + down, this.#view.scale);
    };
  }
}

// What the user does reaches the server in order, one request at a time.

/** @typedef {{key: string, send: () => Promise<number>, isGentle: boolean, done: (() => void)[]}} Letter */

export class Outbox {
  /** @type {Letter[]} */
  #waiting = [];
  #sending = Promise.resolve();
  #isSending = false;
  #sent = 0;
  #done = 0;
  #wake = () => {};
  #onError;

  /** @param {(error: unknown) => void} onError */
  constructor(onError) {
    this.#onError = onError;
  }

  /** Whether the server has all that the user has done. */
  get isEmpty() {
    return !this.#isSending;
  }

  /** Whether it has run that too. */
  get isSettled() {
    return this.isEmpty && this.#done >= this.#sent;
  }

  /**
   * @param {() => Promise<number>} send Gives the number of the change.
   * @param {string} key Unless it is empty, it takes the place of the last letter if that has the same.
   * @param {boolean} isGentle A change cancels the run before it. This one waits a moment for that
   *     to end, or else a dragged slider would never show a result.
   * @returns {Promise<void>}
   */
  add(send, key = '', isGentle = false) {
    const replaced = key && this.#waiting.at(-1)?.key === key ? this.#waiting.pop() : undefined;
    return new Promise(resolve => {
      this.#waiting.push({key, send, isGentle, done: [...replaced?.done ?? [], resolve]});
      if (!isGentle) this.#wake();
      if (!this.#isSending) this.#sending = this.#sendAll();
    });
  }

  /** Resolves once the server has everything. */
  flushed() {
    return this.#sending;
  }

  /** The same, with no more waiting for runs. */
  async flush() {
    for (const letter of this.#waiting) letter.isGentle = false;
    this.#wake();
    await this.#sending;
  }

  /** @param {number} change The last whose run has ended. */
  reached(change) {
    this.#done = change;
    if (this.#done >= this.#sent) this.#wake();
  }

  async #sendAll() {
    this.#isSending = true;
    while (this.#waiting.length > 0) {
      if (this.#done < this.#sent && this.#waiting.every(({isGentle}) => isGentle))
        await new Promise(resolve => setTimeout(this.#wake = () => resolve(null), 300));
      const letter = this.#waiting.shift();
      this.#sent = Math.max(this.#sent, await letter?.send().catch(this.#onError) ?? 0);
      for (const resolve of letter?.done ?? []) resolve();
    }
    this.#isSending = false;
  }
}

import { setImmediate as settle } from 'node:timers/promises';

/** Time that jumps to the next timer once everything that can run has run. */
export class VirtualClock {
  time;
  /** Latest first; among equals, the first set is last. */
  #timers = [];

  constructor(time = Date.UTC(2030, 0, 1)) {
    this.time = time;
  }

  now = () => this.time;

  after = (milliseconds, callback) => {
    const timer = { at: this.time + Math.max(0, Math.ceil(milliseconds)), callback };
    let index = this.#timers.length;
    while (index > 0 && this.#timers[index - 1].at <= timer.at) index--;
    this.#timers.splice(index, 0, timer);
    return () => void (timer.callback = undefined);
  };

  sleep = (milliseconds) => new Promise((resolve) => this.after(milliseconds, resolve));

  /** Runs the timers of the next `milliseconds`, or fewer if `isDone` says so. */
  async advance(milliseconds, isDone = () => false) {
    const end = this.time + milliseconds;
    await settle();
    while (this.#timers.length > 0 && this.#timers.at(-1).at <= end) {
      if (isDone()) return;
      const { at, callback } = this.#timers.pop();
      if (!callback) continue;
      this.time = at;
      callback();
      await settle();
    }
    if (!isDone()) this.time = end;
  }
}

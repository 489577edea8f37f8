// Counts a setting up from 0, a step at a time or all the way.

const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/**
 * @typedef {object} Steps
 * @property {string} name the setting that counts them
 * @property {number} now
 * @property {number} last
 * @property {number} seconds that the step from `now` takes
 */

export class Player {
  /** How far the step under way has come, from 0 to 1. */
  motion = 0;
  #goal = 0;
  #frame = 0;
  #stage;

  /** @param {{steps: () => Steps, set: (changes: object) => void, keep: () => void}} stage */
  constructor(stage) {
    this.#stage = stage;
  }

  get name() {
    return this.#stage.steps().name;
  }

  get isPlaying() {
    return this.#frame !== 0;
  }

  stop = () => {
    cancelAnimationFrame(this.#frame);
    this.#frame = this.motion = 0;
    this.#stage.set({});
  };

  toggle = () => (this.isPlaying ? this.stop() : this.advance(Number.POSITIVE_INFINITY));

  step = () => {
    if (this.isPlaying) this.#stage.set({ [this.name]: this.#stage.steps().now + 1 });
    this.advance(1);
  };

  /**
   * Go on by `count` steps; from the last, start again.
   * @param {number} count
   */
  advance = (count) => {
    const { name, now, last } = this.#stage.steps();
    const from = now < last ? now : 0;
    this.stop();
    this.#goal = Math.min(last, from + count);
    this.#stage.set({ [name]: stillness.matches ? this.#goal : from });
    if (!stillness.matches) this.#goOn(performance.now());
  };

  /** @param {number} before */
  #goOn(before) {
    this.#frame = requestAnimationFrame((time) => {
      const { name, now, last, seconds } = this.#stage.steps();
      const goal = Math.min(this.#goal, last);
      // A tab that was hidden takes up where it was.
      const passed = Math.min(100, Math.max(0, time - before));
      const reached = Math.min(goal, now + this.motion + passed / 1000 / seconds);
      this.motion = reached % 1;
      this.#stage.set({ [name]: Math.floor(reached) });
      if (reached < goal) return this.#goOn(time);
      this.stop();
      this.#stage.keep();
    });
  }
}

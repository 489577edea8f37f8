// A scene in a state that the hand made, and Python never saw.

/** @typedef {import("../../ui/scenes/stage.js").State} State */

/** Of a number, only whether it is 0 decides what a scene shows: see scenes.py. */
const kind = (/** @type {unknown} */ value) => (typeof value === "number" ? value !== 0 : value);

/**
 * The scene works out its own numbers. Its summary gives way to one that holds in every state.
 * @template {import("../../ui/scenes/stage.js").Shown} S
 * @param {S} scene
 * @param {import("./site.d.ts").Readings} readings
 * @param {State} changes
 * @returns {S}
 */
export const handled = (scene, { summary, cases }, changes) => {
  const state = { ...scene.state, ...changes };
  const { outputs } =
    cases.find(({ when }) =>
      Object.entries(when).every(([name, value]) => kind(value) === kind(state[name])),
    ) ?? scene;
  return { ...scene, state, summary, outputs, before: null };
};

// The buttons above a scene, and the slider that is drawn in one.

import { BLUE, box, clamp, FAINT, group, knob, line, mark, words } from "./marks.js";

/**
 * @typedef {import("./marks.js").Mark} Mark
 * @typedef {import("./marks.js").Marks} Marks
 * @typedef {import("./stage.js").Hand<any, any>} Hand
 */

/** @type {(label: string, press: () => void, more?: import("./marks.js").Attributes) => Mark} */
export const button = (label, press, more) =>
  mark("button", { type: "button", key: label, press, ...more }, label);

/**
 * One button for each value of a setting; `also` is set with it.
 * @type {(hand: Hand, name: string, label: string, choices: [unknown, string][], also?: object) => Marks}
 */
export const choice = (hand, name, label, choices, also = {}) =>
  hand.shows(name) &&
  mark(
    "div",
    { key: name, role: "group", "aria-label": label, class: "choice" },
    choices
      .filter(([value]) => hand.mayChange(name) || value === hand.state[name])
      .map(([value, text]) =>
        button(text, () => hand.set({ [name]: value, ...also }), {
          "aria-pressed": value === hand.state[name],
          disabled: hand.mayChange(name) ? undefined : "",
        }),
      ),
  );

/**
 * Play, Step and Reset, for a scene with `steps`. Reset also sets `also`.
 * @type {(hand: Hand, also?: object) => Marks}
 */
export const player = ({ player, mayChange, set }, also = {}) =>
  mayChange(player.name) && [
    button(player.isPlaying ? "Pause" : "Play", player.toggle, { key: "play", class: "main" }),
    button("Step", player.step),
    button("Reset", () => {
      player.stop();
      set({ [player.name]: 0, ...also });
    }),
  ];

/**
 * The next seed. `also` undoes what the hand did to this draw.
 * @type {(hand: Hand, also?: object) => Marks}
 */
export const drawAgain = (hand, also = {}) =>
  hand.mayChange("seed") &&
  button("Draw again", () => hand.ask({ seed: (hand.state.seed + 1) % 2 ** 31, ...also }));

/**
 * A slider over rising `stops`, with `text` above it.
 * @type {(hand: Hand, name: string, at: {left: number, right: number, y: number}, about: {label: string, text: string, stops: number[]}) => Marks}
 */
export const slider = (hand, name, { left, right, y }, { label, text, stops }) => {
  const now = hand.state[name];
  const last = stops.length - 1;
  const index = stops.filter((stop) => stop < now).length;
  const x = left + ((right - left) * Math.min(index, last)) / last;
  const goTo = (/** @type {number} */ i) => hand.set({ [name]: stops[clamp(i, 0, last)] });
  const follow = (/** @type {{x: number}} */ at) =>
    goTo(Math.round(((at.x - left) / (right - left)) * last));
  const track = { "stroke-width": 6, "stroke-linecap": "round" };
  return [
    words(left - 8, y - 22, text, "bold"),
    group(
      {
        key: name,
        handle: {
          sets: name,
          label,
          value: { now, low: stops[0], high: stops[last], text },
          drag: follow,
          tap: follow,
          nudge: (across, up) => goTo(index + across + up),
        },
      },
      box(left - 12, y - 14, right + 12, y + 18, { fill: "transparent" }),
      line(left, y, right, y, { ...track, stroke: FAINT }),
      line(left, y, x, y, { ...track, stroke: BLUE }),
      knob(x, y),
    ),
  ];
};

// Where Cauchy numbers come from, and what their sums measure.

import { choice, drawAgain, player } from "../ui/scenes/controls.js";
import { drawSums, summed, sumsGhost } from "./sums.js";
import { drawTorch, swung, torchGhost } from "./torch.js";

/**
 * @typedef {{part: string, swings: number, aim: number, weights: number[]}} State
 * @typedef {{cauchy: number[][], gaussian: number[][]}} Given
 * @typedef {import("../ui/scenes/stage.js").Hand<State, Given>} Hand
 */

const isTorch = (/** @type {Hand} */ hand) => hand.state.part === "torch";

/** @type {import("../ui/scenes/stage.js").Scene<State, Given>} */
export default {
  size: { wide: [960, 412], narrow: [360, 444] },
  draw: (hand) => (isTorch(hand) ? drawTorch(hand) : drawSums(hand)),
  controls: (hand) => [
    choice(hand, "part", "Picture", [
      ["torch", "One torch"],
      ["sums", "Weighted sums"],
    ]),
    (isTorch(hand) || hand.player.isPlaying) && player(hand),
    drawAgain(hand),
  ],
  steps: ({ state, given }) => ({
    name: "swings",
    last: given.cauchy[0].length,
    seconds: state.swings ? Math.max(0.005, 1 / (state.swings + 1)) : 0.2,
  }),
  // Both pictures' numbers, as the headlines change a moment after the picture does.
  numbers: (hand) => {
    const { mean, median, farthest } = swung(hand);
    const [first, second] = summed(hand);
    const sums = {
      l1: first.length,
      cauchy: first.spread,
      l2: second.length,
      gaussian: second.spread,
    };
    return { mean, median, farthest, ...sums };
  },
  ghost: (before, hand) =>
    before.state.part === hand.state.part && (isTorch(hand) ? torchGhost : sumsGhost)(before, hand),
};

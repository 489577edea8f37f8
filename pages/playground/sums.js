// Weighted sums of Cauchy and of Gaussian numbers, against the two lengths of the weights.

import {
  BLUE,
  box,
  brief,
  clamp,
  formatNumber,
  GREY,
  ghostKey,
  group,
  INK,
  knob,
  line,
  norm,
  PAPER,
  PURPLE,
  path,
  RED,
  replaced,
  rounded,
  words,
} from "../ui/scenes/marks.js";
import { remembered } from "../ui/scenes/memory.js";
import { medianSize, pile, skyline } from "./piles.js";

/**
 * @typedef {import("./cauchy.js").Hand} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Point
 */

const [LIMIT, REACH, BINS] = [4, 24, 33];
const FULL = 200; // sums in a bin that reach the top of its room
const SUBSCRIPTS = "₁₂₃₄";
const WIDE = {
  zero: 130,
  unit: 24,
  top: 120,
  pitch: 52,
  left: 290,
  right: 950,
  floors: [150, 356],
  height: 118,
};
/** @type {typeof WIDE} */
const NARROW = {
  zero: 196,
  unit: 30,
  top: 36,
  pitch: 27,
  left: 6,
  right: 354,
  floors: [244, 398],
  height: 78,
};

const placesOf = (/** @type {Hand} */ hand) => {
  const at = hand.isNarrow ? NARROW : WIDE;
  const X = (/** @type {number} */ x) =>
    at.left + ((at.right - at.left) * (clamp(x, -REACH, REACH) + REACH)) / (2 * REACH);
  return { ...at, X };
};

export const summed = remembered((/** @type {Hand} */ { state: { weights }, given }) =>
  [given.cauchy, given.gaussian].map((terms, k) => {
    const sums = terms[0].map((_, i) =>
      weights.reduce((total, weight, j) => total + weight * terms[j][i], 0),
    );
    return { sums, spread: medianSize(sums), length: norm(weights, k + 1) };
  }),
);

/** @type {(hand: Hand, j: number) => Marks} */
const weightMarks = (hand, j) => {
  const { zero, unit, top, pitch } = placesOf(hand);
  const value = hand.state.weights[j];
  const [y, end, colour] = [top + j * pitch, zero + unit * value, value < 0 ? RED : GREY];
  const resize = (/** @type {number} */ to) =>
    hand.set({ weights: replaced(hand.state.weights, j, rounded(clamp(to, -LIMIT, LIMIT), 1)) });
  const handle = {
    sets: "weights",
    label: `Weight ${j + 1}`,
    value: { now: value, low: -LIMIT, high: LIMIT },
    drag: (/** @type {Point} */ at, /** @type {Point} */ from) =>
      resize(value + (at.x - from.x) / unit),
    nudge: (/** @type {number} */ right, /** @type {number} */ up) =>
      resize(value + (right + up) / 10),
  };
  return [
    line(zero - unit * LIMIT, y, zero + unit * LIMIT, y, { opacity: 0.3 }),
    box(zero, y - 8, end, y + 8, { fill: colour }),
    words(
      zero + (value < 0 ? 10 : -10),
      y,
      `${brief(value)} × X${SUBSCRIPTS[j]}`,
      `bold halo ${value < 0 ? "" : "end"}`,
    ),
    group(
      { key: `${j}`, handle },
      box(end - 22, y - pitch / 2, end + 22, y + pitch / 2, { fill: "transparent" }),
      knob(end, y, INK, 0),
    ),
  ];
};

/** @type {(hand: Hand, sums: number[], k: number) => {outline: string, beyond: number[]}} */
const shape = (hand, sums, k) => {
  const { left, right, floors, height } = placesOf(hand);
  const { counts, beyond } = pile(sums, REACH, BINS);
  // A pile too tall for its room is squashed, since its width is what is read.
  const full = Math.max(FULL, ...counts);
  return {
    outline: skyline(
      counts.map((count) => (height * count) / full),
      left,
      right,
      floors[k],
    ),
    beyond,
  };
};

/** @type {(hand: Hand, k: number) => Marks} */
const lawMarks = (hand, k) => {
  const { left, right, floors, height, X } = placesOf(hand);
  const { sums, spread, length } = summed(hand)[k];
  const [floor, colour] = [floors[k], k ? PURPLE : BLUE];
  const { outline, beyond } = shape(hand, sums, k);
  const [top, ruler] = [floor - height - 4, floor + 14];
  const sizes = hand.state.weights.map(Math.abs);
  const terms = sizes
    .map((size) => `${brief(size)}${k ? "²" : ""}`)
    .join(hand.isNarrow ? "+" : " + ");
  const joints = sizes.map((_, j) => X(norm(sizes.slice(0, j), 1)));
  return [
    words(
      left,
      top - 11,
      k ? "Gaussian X" : "Cauchy X",
      `bold ${hand.isNarrow ? "" : "large"}`,
      colour,
    ),
    box(X(-spread), top, X(spread), floor, { fill: colour, opacity: 0.13 }),
    path(outline, { fill: colour, opacity: 0.8 }),
    words(
      hand.isNarrow ? right : X(0),
      top - 11,
      `half of the sums lie within ±${formatNumber(spread)}`,
      `bold ${hand.isNarrow ? "end" : "middle"}`,
      colour,
    ),
    line(left, floor, right, floor, { stroke: INK }),
    [-20, -10, 20].map((x) => words(X(x), floor + 12, brief(x), "middle small", GREY)),
    words(X(0) - 5, floor + 12, "0", "end small", GREY),
    beyond[0] > 0 && words(left, floor - 30, `← ${beyond[0]} more sums`, "small halo", colour),
    beyond[1] > 0 && words(right, floor - 30, `${beyond[1]} more sums →`, "end small halo", colour),
    box(X(0), ruler - 7, X(length), ruler + 7, { fill: INK }),
    !k &&
      joints
        .slice(1)
        .map((x) => line(x, ruler - 7, x, ruler + 7, { stroke: PAPER, "stroke-width": 2 })),
    line(X(length), top, X(length), ruler + 7, { stroke: INK, "stroke-width": 2 }),
    words(
      X(length / 2),
      ruler + 19,
      `${k ? `ℓ₂ length: √(${terms})` : `ℓ₁ length: ${terms}`} = ${brief(length)}`,
      "middle bold",
    ),
  ];
};

/** @type {(hand: Hand) => Marks} */
export const drawSums = (hand) => {
  const { zero, top, pitch } = placesOf(hand);
  return [
    hand.isNarrow
      ? words(180, 10, "Four weighted random numbers, added 1,000 times", "middle", GREY)
      : [
          words(zero, top - 68, "Add four random numbers,", "middle bold"),
          words(zero, top - 48, "each with its weight", "middle bold"),
          words(zero, top + 4 * pitch, "and do that 1,000 times  →", "middle bold"),
        ],
    line(zero, top - 14, zero, top + 3 * pitch + 14),
    group(
      { key: "weights" },
      hand.state.weights.map((_, j) => weightMarks(hand, j)),
    ),
    [0, 1].map((k) => group({}, lawMarks(hand, k))),
  ];
};

/** @type {(before: Hand, hand: Hand) => Marks} */
export const sumsGhost = (before, hand) =>
  summed(before).map(({ sums }, k) => {
    const { left, floors, height } = placesOf(hand);
    return [path(shape(hand, sums, k).outline), ghostKey(left, floors[k] - height + 8)];
  });

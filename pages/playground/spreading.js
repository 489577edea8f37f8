// A vector drawn by hand goes through the Hadamard transform's butterflies.

import { button, choice, drawAgain, player } from "../ui/scenes/controls.js";
import {
  BLUE,
  box,
  brief,
  clamp,
  dot,
  FAINT,
  GREY,
  ghostKey,
  group,
  INK,
  knob,
  line,
  norm,
  path,
  RED,
  replaced,
  rounded,
  upTo,
  words,
} from "../ui/scenes/marks.js";
import { remembered } from "../ui/scenes/memory.js";

/**
 * @typedef {{vector: number[], flip: boolean, stack: boolean, rounds: number}} State
 * @typedef {{signs: number[], shapes: Record<string, number[]>}} Given
 * @typedef {import("../ui/scenes/stage.js").Hand<State, Given>} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Point
 */

const [ENTRIES, ROUNDS, LIMIT] = [16, 4, 4];
const WIDE = { top: 58, pitch: 20.2, unit: 18, zero: 86, sign: 196, first: 236, half: 7 };
/** @type {typeof WIDE} */
const NARROW = { top: 58, pitch: 21, unit: 9, zero: 42, sign: 98, first: 118, half: 6 };

const placesOf = (/** @type {Hand} */ { isNarrow, state }) => {
  const at = isNarrow ? NARROW : WIDE;
  const [copy, room, gap] = isNarrow ? [316, 80, 52] : [874, 164, 104];
  const result = state.stack ? copy - room : copy;
  const stride = (result - gap - at.first) / ROUNDS;
  const X = (/** @type {number} */ round) => at.first + round * stride;
  const Y = (/** @type {number} */ i) => at.top + i * at.pitch;
  return { ...at, copy, result, X, Y };
};

const spreadOf = (/** @type {number[]} */ y) => (norm(y, 2) ? (norm(y, 1) / norm(y, 2)) ** 2 : 0);
const colourOf = (/** @type {number} */ value) => (value < 0 ? RED : BLUE);
const isZero = (/** @type {number} */ value) => Math.abs(value) < 1e-9;
const partner = (/** @type {number} */ i, /** @type {number} */ round) => i ^ (1 << (round - 1));

const work = remembered((/** @type {Hand} */ { state, given }) => {
  const stages = [state.vector.map((value, i) => (state.flip ? given.signs[i] * value : value))];
  for (let round = 1; round <= ROUNDS; round++) {
    const old = stages[round - 1];
    const butterfly = (/** @type {number} */ i, /** @type {number} */ j) =>
      (i < j ? old[i] + old[j] : old[j] - old[i]) * Math.SQRT1_2;
    stages.push(old.map((_, i) => butterfly(i, partner(i, round))));
  }
  const result = stages[state.rounds];
  return { stages, result, whole: state.stack ? [...result, ...state.vector] : result };
});

/**
 * A bar from `zero`, with its number. One that is too long for its room ends in an arrow.
 * @type {(hand: Hand, zero: number, i: number, value: number) => Marks}
 */
const bar = (hand, zero, i, value) => {
  const { unit, half, Y } = placesOf(hand);
  const [end, y, fill] = [zero + unit * clamp(value, -LIMIT, LIMIT), Y(i), colourOf(value)];
  const isBack = value < -1e-9;
  return [
    box(zero, y - half, end, y + half, { fill }),
    Math.abs(value) > LIMIT + 1e-9 &&
      path(`M${end} ${y - half - 3}l${8 * Math.sign(value)} ${half + 3}L${end} ${y + half + 3}Z`, {
        fill,
      }),
    words(
      zero + (isBack ? 12 : -12),
      y,
      brief(value, hand.isNarrow ? 1 : 2),
      `small ${isBack ? "" : "end"}`,
      isZero(value) ? GREY : INK,
    ),
  ];
};

/**
 * Entry i of x. A drag that leaves its row goes on to draw the rows that it passes.
 * @type {(hand: Hand, i: number) => Marks}
 */
const entry = (hand, i) => {
  const { zero, unit, pitch, top, Y } = placesOf(hand);
  const value = hand.state.vector[i];
  const bounded = (/** @type {number} */ to) => rounded(clamp(to, -LIMIT, LIMIT), 1);
  let last = i;
  const paint = (/** @type {Point} */ at) => {
    const row = clamp(Math.round((at.y - top) / pitch), 0, ENTRIES - 1);
    const isPassed = (/** @type {number} */ j) => j === row || (j - last) * (j - row) < 0;
    const to = bounded(Math.round((2 * (at.x - zero)) / unit) / 2);
    hand.set({ vector: hand.state.vector.map((old, j) => (isPassed(j) ? to : old)) });
    last = row;
  };
  const handle = {
    sets: "vector",
    label: `Entry ${i + 1} of x`,
    value: { now: value, low: -LIMIT, high: LIMIT },
    drag: paint,
    tap: paint,
    nudge: (/** @type {number} */ right, /** @type {number} */ up) =>
      hand.set({ vector: replaced(hand.state.vector, i, bounded(value + (right + up) / 2)) }),
  };
  const reach = unit * LIMIT + 8;
  return [
    bar(hand, zero, i, value),
    group(
      { key: `${i}`, handle },
      box(zero - reach, Y(i) - pitch / 2, zero + reach, Y(i) + pitch / 2, { fill: "transparent" }),
      knob(zero + unit * value, Y(i), value ? colourOf(value) : GREY, 0),
    ),
  ];
};

/**
 * The wires into a round and the entries that it makes. A wire is as thick as what it carries.
 * @type {(hand: Hand, round: number) => Marks}
 */
const wires = (hand, round) => {
  const { X, Y } = placesOf(hand);
  const old = work(hand).stages[round - 1];
  const reached = clamp(hand.state.rounds + hand.player.motion - round + 1, 0, 1);
  const [left, right] = [X(round - 1), X(round)];
  const pairs = upTo(ENTRIES).flatMap((to) => [to, partner(to, round)].map((from) => [from, to]));
  return [
    path(pairs.map(([from, to]) => `M${left} ${Y(from)}L${right} ${Y(to)}`).join(""), {
      stroke: FAINT,
    }),
    pairs.map(([from, to]) => {
      const term = from === to && to > partner(to, round) ? -old[from] : old[from];
      const isLit = hand.hovered === round * ENTRIES + to;
      if (!reached || (isZero(term) && !isLit)) return false;
      return line(left, Y(from), left + reached * (right - left), Y(from + reached * (to - from)), {
        stroke: isLit ? INK : colourOf(term),
        "stroke-width": 0.6 + Math.min(Math.abs(term), LIMIT) * (hand.isNarrow ? 0.6 : 1),
        opacity: isLit ? 1 : 0.5,
      });
    }),
  ];
};

/** @type {(hand: Hand, round: number) => Marks} */
const nodes = (hand, round) => {
  const { X, Y } = placesOf(hand);
  const isDone = round <= hand.state.rounds;
  return work(hand).stages[round].map((value, i) => {
    const isLive = isDone && !isZero(value);
    const radius = isLive
      ? 1.5 + Math.min(Math.abs(value), LIMIT) * (hand.isNarrow ? 1.8 : 2.3)
      : 2;
    return group(
      { hover: isDone && round ? round * ENTRIES + i : undefined },
      dot(X(round), Y(i), 11, { fill: "transparent" }),
      dot(X(round), Y(i), radius, { fill: isLive ? colourOf(value) : FAINT }),
    );
  });
};

/**
 * The size of a round's entries, where they have only one. Others show it under the pointer.
 * @type {(hand: Hand, round: number) => Marks}
 */
const commonSize = (hand, round) => {
  const { X, Y } = placesOf(hand);
  const live = work(hand).stages[round].filter((value) => !isZero(value));
  const sizes = new Set(live.map((value) => brief(Math.abs(value))));
  const text = `${live.length} of size ${[...sizes]}`;
  return sizes.size === 1 && words(X(round), Y(ENTRIES) - 1, text, "middle small", GREY);
};

/** @type {(hand: Hand) => Marks} */
const colourKey = (hand) => {
  const { X, Y } = placesOf(hand);
  const stacked = hand.isNarrow;
  return ["positive", "negative"].map((name, k) => {
    const [x, y] = stacked
      ? [X(0) - 12, Y(ENTRIES) + 5 + 17 * k]
      : [X(2) - 90 + 100 * k, Y(ENTRIES) + 22];
    return [
      line(x, y, x + 18, y, { stroke: k ? RED : BLUE, "stroke-width": 3 }),
      words(x + 22, y, name, "small", k ? RED : BLUE),
    ];
  });
};

/** @type {(hand: Hand) => string} */
const narration = (hand) => {
  const [round, i] = [Math.floor(hand.hovered / ENTRIES), hand.hovered % ENTRIES];
  if (!round) {
    return hand.isNarrow
      ? "Each round turns pairs into sums and differences."
      : "The Hadamard transform H: each round turns pairs of entries into their sum and their difference, over √2.";
  }
  const { stages } = work(hand);
  const j = partner(i, round);
  const [a, b] = [Math.min(i, j), Math.max(i, j)].map((k) => brief(stages[round - 1][k]));
  const second = b.startsWith("−") ? `(${b})` : b;
  return `Round ${round}:  (${a} ${i < j ? "+" : "−"} ${second}) ÷ √2 ≈ ${brief(stages[round][i])}`;
};

/** @type {(hand: Hand, left: number, right: number, y: number[]) => Marks} */
const verdict = (hand, left, right, y) => {
  const [spread, top] = [spreadOf(y), placesOf(hand).Y(ENTRIES) - 6];
  const name = !spread
    ? "all zeros"
    : spread < 2
      ? "a spike"
      : spread > y.length - 0.01
        ? "flat"
        : spread < 5
          ? "lumpy"
          : "spread out";
  const count = brief(spread, 1);
  return [
    path(`M${left} ${top - 4}v4H${right}v-4`, { stroke: GREY }),
    words((left + right) / 2, top + 11, name, "middle bold", spread && spread < 2 ? RED : INK),
    words(
      (left + right) / 2,
      top + 28,
      hand.isNarrow ? `fills ${count} of ${y.length}` : `fills ${count} of ${y.length} entries`,
      "middle small",
    ),
  ];
};

/** @type {(hand: Hand) => Marks} */
const draw = (hand) => {
  const { zero, sign, result, copy, unit, top, X, Y } = placesOf(hand);
  const { vector, flip, stack, rounds } = hand.state;
  const done = work(hand);
  const [head, reach] = [top - 24, unit * LIMIT];
  const column = (/** @type {number} */ x, /** @type {string} */ name) => [
    words(x, head, name, "middle bold"),
    line(x, top - 11, x, Y(ENTRIES) - 10),
  ];
  const mix = rounds < ROUNDS ? "so far" : flip ? "HDx" : "Hx";
  const isRoomy = !hand.isNarrow;
  return [
    words(4, 10, narration(hand), "", hand.hovered ? INK : GREY),
    column(zero, hand.mayChange("vector") ? "draw x" : "x"),
    group(
      { key: "x" },
      upTo(ENTRIES).map((i) => group({}, entry(hand, i))),
    ),
    group(
      {},
      flip && [
        words(sign, head, isRoomy ? "signs D" : "D", "middle bold"),
        hand.given.signs.map((each, i) =>
          words(
            sign,
            Y(i),
            `${isRoomy ? "× " : ""}${each < 0 ? "−" : "+"}${isRoomy ? 1 : ""}`,
            "middle small bold",
            colourOf(each),
          ),
        ),
      ],
    ),
    upTo(ROUNDS).map((k) => [
      words(
        (X(k) + X(k + 1)) / 2,
        head,
        isRoomy ? `round ${k + 1}` : `${k + 1}`,
        "middle small",
        GREY,
      ),
      group({}, wires(hand, k + 1)),
    ]),
    upTo(ROUNDS + 1).map((round) => group({}, nodes(hand, round))),
    group({}, isRoomy && upTo(rounds + 1).map((round) => commonSize(hand, round))),
    colourKey(hand),
    column(result, isRoomy ? `mixed: ${mix}` : mix),
    group(
      {},
      done.result.map((value, i) => bar(hand, result, i, value)),
    ),
    verdict(hand, zero - reach, zero + reach, vector),
    verdict(hand, result - reach, copy + reach, done.whole),
    stack && [
      column(copy, isRoomy ? "and x itself" : "and x"),
      vector.map((value, i) => bar(hand, copy, i, value)),
    ],
  ];
};

/** @type {import("../ui/scenes/stage.js").Scene<State, Given>} */
export default {
  size: { wide: [960, 412], narrow: [360, 426] },
  draw,
  controls: (hand) => [
    choice(hand, "flip", "Signs", [
      [false, "No signs"],
      [true, "Random signs"],
    ]),
    choice(hand, "stack", "Transform", [
      [false, "H alone"],
      [true, "[H; I]"],
    ]),
    hand.mayChange("vector") &&
      Object.entries(hand.given.shapes).map(([name, vector]) =>
        button(name, () => hand.set({ vector })),
      ),
    player(hand),
    drawAgain(hand, { flip: true }),
  ],
  steps: () => ({ name: "rounds", last: ROUNDS, seconds: 1.1 }),
  numbers: (hand) => {
    const { whole } = work(hand);
    return {
      before: spreadOf(hand.state.vector),
      after: spreadOf(whole),
      largest: Math.max(...whole.map(Math.abs)),
    };
  },
  ghost: (before, hand) => {
    const { result, unit, half, X, Y } = placesOf(hand);
    const bars = work(before).result.map(
      (value, i) =>
        !isZero(value) &&
        box(result, Y(i) - half - 2, result + unit * clamp(value, -LIMIT, LIMIT), Y(i) + half + 2),
    );
    return [bars, ghostKey(hand.isNarrow ? 178 : X(ROUNDS) - 50, Y(ENTRIES) + 22)];
  },
};

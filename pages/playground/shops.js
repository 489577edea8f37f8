// Two shops' sales and their sum go through one CountSketch: the counters add up as the sales do.

import {
  BLUE,
  box,
  brief,
  clamp,
  FAINT,
  GREEN,
  GREY,
  group,
  INK,
  knob,
  line,
  RED,
  replaced,
  sum,
  upTo,
  words,
} from "../ui/scenes/marks.js";

/**
 * @typedef {import("./buckets.js").Hand} Hand
 * @typedef {import("./buckets.js").Work["rows"]} Rows
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Point
 */

const [COUNTERS, LIMIT] = [4, 6];
const NAMES = ["First shop", "+ Second shop", "= Both, pooled"];
const SETTINGS = /** @type {const} */ (["values", "other"]);
const WIDE = { left: 130, pitch: 33, floors: [146, 250, 370], unit: 7, first: 640, width: 80 };
/** @type {typeof WIDE} */
const NARROW = { left: 2, pitch: 16.5, floors: [160, 272, 404], unit: 7, first: 224, width: 34 };

const placesOf = (/** @type {Hand} */ hand) => {
  const at = hand.isNarrow ? NARROW : WIDE;
  const X = (/** @type {number} */ j) => at.left + (j + 0.5) * at.pitch;
  const counterX = (/** @type {number} */ i) => at.first + (i + 0.5) * at.width;
  return { ...at, X, counterX };
};

/** Each shop's sales and the pooled ones, with their counters. Only the pooled go in by steps. */
const tallies = (
  /** @type {Hand} */ { state: { values, other, step } },
  /** @type {Rows} */ rows,
) =>
  [values, other, values.map((value, j) => value + other[j])].map((sales, k) => ({
    sales,
    counters: upTo(COUNTERS).map((i) =>
      sum(rows.slice(0, k < 2 ? undefined : step).map(({ j, column }) => column[i] * sales[j])),
    ),
  }));

/** @type {(hand: Hand, k: number, sales: number[], j: number) => Marks} */
const saleMarks = (hand, k, sales, j) => {
  const { X, pitch, floors, unit } = placesOf(hand);
  const [x, floor, value, name] = [X(j), floors[k], sales[j], SETTINGS[k]];
  const top = floor - unit * Math.abs(value);
  const resize = (/** @type {number} */ to) =>
    hand.set({ [name]: replaced(sales, j, Math.round(clamp(to, 0, LIMIT))) });
  const handle = {
    sets: name,
    label: `Sales of product ${j + 1} in shop ${k + 1}`,
    value: { now: value, low: -LIMIT, high: LIMIT },
    drag: (/** @type {Point} */ at, /** @type {Point} */ from) =>
      resize(value + (from.y - at.y) / unit),
    nudge: (/** @type {number} */ right, /** @type {number} */ up) => resize(value + right + up),
  };
  return group(
    {},
    box(x - 0.35 * pitch, top, x + 0.35 * pitch, floor, { fill: value < 0 ? RED : GREY }),
    words(x, floor + 17, brief(value, 1), `middle ${value ? "bold" : "small"}`, value ? INK : GREY),
    name &&
      group(
        { key: "size", handle },
        box(x - pitch / 2, top - 20, x + pitch / 2, floor + 24, { fill: "transparent" }),
        knob(x, top, GREY, 0),
      ),
  );
};

/** @type {(hand: Hand, rows: Rows) => Marks} */
const heads = (hand, rows) => {
  const { X, counterX, left, first, width, pitch } = placesOf(hand);
  const middle = first + 2 * width;
  return [
    words(left + 6 * pitch, 12, "Sales of 12 products", "middle bold"),
    words(middle, 12, "4 counters", "middle bold", BLUE),
    !hand.isNarrow &&
      ["product", "its sign", "its counter"].map((text, k) =>
        words(4, 38 + 19 * k, text, "small", k ? BLUE : GREY),
      ),
    hand.isNarrow && words(X(12) - 4, 66, "← sign and counter", "small", BLUE),
    rows.map(({ j, column, lead }) => [
      words(X(j), 38, `${j + 1}`, "middle small", GREY),
      words(X(j), 57, column[lead] < 0 ? "−" : "+", "middle bold", column[lead] < 0 ? RED : BLUE),
      words(X(j), 76, `${lead + 1}`, "middle small", BLUE),
    ]),
    upTo(COUNTERS).map((i) =>
      words(
        counterX(i),
        hand.isNarrow ? 108 : 90,
        `${hand.isNarrow ? "" : "counter "}${i + 1}`,
        "middle small",
        BLUE,
      ),
    ),
  ];
};

/** @type {(hand: Hand, rows: Rows) => Marks} */
export const drawShops = (hand, rows) => {
  const { X, counterX, left, pitch, floors, first, width } = placesOf(hand);
  const { step } = hand.state;
  const [right, isDone, all] = [
    left + rows.length * pitch,
    step === rows.length,
    tallies(hand, rows),
  ];
  const addsUp = (/** @type {number} */ i) =>
    isDone && Math.abs(all[0].counters[i] + all[1].counters[i] - all[2].counters[i]) < 1e-9;
  return [
    heads(hand, rows),
    step > 0 &&
      !isDone &&
      box(left, floors[2] - 70, X(step - 0.5), floors[2] + 28, { fill: FAINT, rx: 6 }),
    all.map(({ sales, counters }, k) => {
      const y = floors[k] - 16;
      return group(
        { key: `${k}` },
        words(4, hand.isNarrow ? floors[k] - (k < 2 ? 60 : 88) : y, NAMES[k], "bold"),
        line(left, floors[k], right, floors[k]),
        sales.map((_, j) => saleMarks(hand, k, sales, j)),
        words((right + first) / 2, y, hand.isNarrow ? "→" : "sketch →", "middle bold", BLUE),
        counters.map((total, i) => {
          const [x, half, colour] = [
            counterX(i),
            width / 2 - 2,
            k === 2 && addsUp(i) ? GREEN : BLUE,
          ];
          const sign = k === 1 ? "+" : k === 2 && addsUp(i) ? "=" : "";
          return [
            box(x - half, y - 22, x + half, y + 22, {
              fill: colour,
              "fill-opacity": 0.08,
              stroke: colour,
              "stroke-width": 2,
              rx: 6,
            }),
            words(
              x,
              y,
              k < 2 || step ? brief(total, 1) : "?",
              `middle bold ${hand.isNarrow ? "" : "large"}`,
            ),
            sign && isDone
              ? words(x, (y + floors[k - 1] - 16) / 2, sign, "middle bold large", GREEN)
              : null,
          ];
        }),
      );
    }),
    upTo(COUNTERS).every(addsUp) &&
      words(
        first + 2 * width,
        floors[2] + 24,
        "the counters add up too",
        `middle bold ${hand.isNarrow ? "small" : ""}`,
        GREEN,
      ),
  ];
};

/** @type {(hand: Hand, rows: Rows) => Record<string, number>} */
export const shopsNumbers = (hand, rows) => {
  const [first, second, pooled] = tallies(hand, rows).map(({ counters }) => counters[0]);
  return { first, second, pooled };
};

/**
 * The earlier bars of sales.
 * @type {(before: Hand, hand: Hand, rows: Rows) => Marks}
 */
export const shopsGhost = (before, hand, rows) => {
  const { X, pitch, floors, unit } = placesOf(hand);
  const now = tallies(hand, rows);
  return tallies(before, rows).map(({ sales }, k) =>
    sales.map(
      (value, j) =>
        value !== now[k].sales[j] &&
        box(
          X(j) - 0.45 * pitch,
          floors[k],
          X(j) + 0.45 * pitch,
          floors[k] - unit * Math.abs(value),
        ),
    ),
  );
};

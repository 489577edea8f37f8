// A tall table is mixed into a short one, which gives nearly the same answer.

import { drawAgain, slider } from "../ui/scenes/controls.js";
import {
  BLUE,
  box,
  clamp,
  FAINT,
  GREY,
  ghostKey,
  group,
  INK,
  line,
  PAPER,
  path,
  RED,
  sum,
  upTo,
  words,
} from "../ui/scenes/marks.js";

/**
 * @typedef {{r: number, short: number[][], buckets: number[], signs: number[], others: number[], typical: number}} Stop
 * @typedef {import("../ui/scenes/stage.js").Hand<{r: number}, {tall: number[][], stops: Stop[]}>} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 */

const [MOST_KILOS, MOST_PRICE] = [10, 28];
const WIDE = {
  ...{ top: 58, pitch: 25.5, lines: 14, width: 124, tall: 46, short: 300 },
  slider: { left: 250, right: 470, y: 392 },
  plot: { left: 540, right: 820, top: 40, floor: 372 },
};
/** @type {typeof WIDE} */
const NARROW = {
  ...{ top: 46, pitch: 16.5, lines: 12, width: 94, tall: 36, short: 228 },
  slider: { left: 16, right: 344, y: 276 },
  plot: { left: 22, right: 240, top: 312, floor: 452 },
};
const placesOf = (/** @type {Hand} */ hand) => (hand.isNarrow ? NARROW : WIDE);
const stopOf = (/** @type {Hand} */ { state, given: { stops } }) =>
  stops.find(({ r }) => r >= state.r) ?? stops[0];
const counted = (/** @type {number} */ count) =>
  `${count.toLocaleString("en")} ${count > 1 ? "rows" : "row"}`;

const slope = (/** @type {number[][]} */ table) =>
  sum(table.map(([x, y]) => x * y)) / (sum(table.map(([x]) => x * x)) || 1);

/** The row on each line: the first ones and the last, with −1 on the `gap` lines between. */
const inSight = (/** @type {number} */ count, /** @type {number} */ lines, gap = 1) =>
  count <= lines ? upTo(count) : [...upTo(lines - gap - 1), ...upTo(gap).fill(-1), count - 1];

/** A row's place, in lines. The rows in the gap share its height. */
const lineOf = (/** @type {number[]} */ shown, /** @type {number} */ row) => {
  if (shown.includes(row)) return shown.indexOf(row);
  const [first, last] = [shown.indexOf(-1), shown.length - 1];
  return first - 0.5 + ((last - first) * (row - first + 0.5)) / (shown[last] - first);
};

/** @type {(hand: Hand, rows: number[][], shown: number[], left: number, colour: string, lit?: number) => Marks} */
const table = (hand, rows, shown, left, colour, lit) => {
  const { top, pitch, width, tall } = placesOf(hand);
  const [isTall, ends] = [left === tall, [left + 0.45 * width, left + 0.94 * width]];
  const hidden = shown.includes(-1) ? upTo(rows.length - 1).slice(shown.indexOf(-1)) : [];
  const Y = (/** @type {number} */ row) => top + pitch * lineOf(shown, row);
  return [
    words(
      left + width / 2,
      10,
      `${isTall ? "Tall table" : "Its sketch"}: ${counted(rows.length)}`,
      "middle bold",
      isTall ? INK : colour,
    ),
    ["kilos", "price"].map((name, k) =>
      words(ends[k], top - pitch / 2 - 10, name, "end small", GREY),
    ),
    shown.map((row, i) => {
      if (row < 0) return null;
      const y = top + i * pitch;
      const number = (row + 1).toLocaleString("en");
      return group(
        { hover: isTall ? i : undefined },
        box(left, y - pitch / 2, left + width, y + pitch / 2, {
          fill: i === lit ? FAINT : PAPER,
          stroke: FAINT,
        }),
        words(
          isTall ? left - 5 : left + width + 5,
          y,
          number,
          isTall ? "end small" : "small",
          GREY,
        ),
        rows[row].map((value, k) =>
          words(ends[k], y, value.toFixed(1).replace("-", "−"), "end small"),
        ),
      );
    }),
    !isTall &&
      path(hidden.map((row) => `M${left} ${Y(row).toFixed(1)}h${width}`).join(""), {
        stroke: colour,
        "stroke-width": Math.min(8, (2 * pitch) / (hidden.length || 1)),
        opacity: 0.25,
      }),
    hidden.length > 0 &&
      words(
        left + width / 2,
        (Y(hidden[0]) + Y(hidden[hidden.length - 1])) / 2,
        `${hidden.length.toLocaleString("en")} more rows`,
        "middle small halo",
        GREY,
      ),
    box(left, top - pitch / 2, left + width, top + (shown.length - 0.5) * pitch, {
      fill: "none",
      stroke: colour,
      "stroke-width": 2,
      rx: 3,
    }),
  ];
};

/** @type {(hand: Hand) => Marks} */
const tables = (hand) => {
  const { top, pitch, lines, width, tall, short } = placesOf(hand);
  const { r, buckets, signs, short: sums } = stopOf(hand);
  const from = inSight(hand.given.tall.length, lines);
  const to = inSight(r, r <= 8 ? 8 : Math.min(lines - 3, 9 + Math.floor(r / 32)), r > 16 ? 6 : 4);
  const drawn = (/** @type {number} */ i) => (from[i] < lines ? from[i] : buckets.length - 1);
  const target = (/** @type {number} */ i) => lineOf(to, buckets[drawn(i)]);
  const [start, lit] = [tall + width + 18, hand.hovered];
  const middle = (start + short) / 2;
  const wire = (/** @type {number} */ i, /** @type {number} */ k) =>
    `M${start} ${top + i * pitch}C${middle} ${top + i * pitch} ${middle} ${top + k * pitch} ${short} ${top + k * pitch}`;
  return [
    path(to.map((_, k) => wire(lines - 2, k)).join(""), { stroke: FAINT, "stroke-width": 2 }),
    from.map((row, i) => {
      if (row < 0) return null;
      const colour = signs[drawn(i)] < 0 ? RED : BLUE;
      return [
        path(wire(i, target(i)), {
          stroke: colour,
          "stroke-width": i === lit ? 4 : 1.5,
          opacity: 0.8,
        }),
        path(wire(i, target(i)), {
          stroke: colour,
          class: "flow",
          pathLength: 1,
          style: `animation-delay: ${(i * 0.37) % 1.5}s`,
        }),
        words(start - 9, top + i * pitch, signs[drawn(i)] < 0 ? "−" : "+", "middle bold", colour),
      ];
    }),
    words(middle - 8, top - pitch / 2 - 10, "add or subtract", "middle small"),
    group({}, table(hand, hand.given.tall, from, tall, GREY, lit)),
    group({}, table(hand, sums, to, short, BLUE, lit === undefined ? undefined : target(lit))),
  ];
};

/** @type {(hand: Hand, kilos: number, price: number) => number[]} */
const inPlot = (hand, kilos, price) => {
  const { left, right, top, floor } = placesOf(hand).plot;
  return [
    left + ((right - left) * kilos) / MOST_KILOS,
    floor - ((floor - top) * price) / MOST_PRICE,
  ];
};

/** From the origin to the plot's edge. A negative answer, which one row can give, lies flat. */
const ray = (/** @type {Hand} */ hand, /** @type {number} */ price) => {
  const kilos = Math.min(MOST_KILOS, MOST_PRICE / Math.max(price, 0));
  return `M${inPlot(hand, 0, 0)}L${inPlot(hand, kilos, kilos * Math.max(price, 0))}`;
};

/** @type {(hand: Hand) => Marks} */
const plot = (hand) => {
  const { left, right, top, floor } = placesOf(hand).plot;
  const { r, short, others } = stopOf(hand);
  const { tall } = hand.given;
  const [answer, estimate] = [slope(tall), slope(short)];
  const [endY, apart] = [inPlot(hand, 0, MOST_KILOS * answer)[1], hand.isNarrow ? 18 : 24];
  const side = estimate > answer ? -1 : 1;
  const ownY = clamp(inPlot(hand, 0, MOST_KILOS * estimate)[1], top, floor - 14);
  const label = (
    /** @type {number} */ y,
    /** @type {string} */ who,
    /** @type {number} */ price,
    /** @type {string} */ colour,
  ) => [
    words(right + 8, y - apart / 2 + 2, who, "", colour),
    words(
      right + 8,
      y + apart / 2 - 2,
      `${price.toFixed(2).replace("-", "−")} a kilo`,
      "large bold",
      colour,
    ),
  ];
  const cloud = tall.map(([x, y]) => `M${inPlot(hand, x, y).map((v) => v.toFixed(1))}h0`).join("");
  return [
    words(
      hand.isNarrow ? left + 8 : left - 10,
      hand.isNarrow ? top - 4 : 10,
      hand.isNarrow ? "What does a kilo cost?" : "Ask both: what does a kilo cost?",
      "bold",
    ),
    path(`M${left} ${top}V${floor}H${right}`, { stroke: GREY }),
    words(right, floor + (hand.isNarrow ? -9 : 14), "kilos →", "end small", GREY),
    group(
      { transform: `rotate(-90 ${left - 12} ${top})` },
      words(left - 12, top, "price →", "end small", GREY),
    ),
    path(cloud, {
      stroke: GREY,
      "stroke-width": hand.isNarrow ? 2 : 3,
      "stroke-linecap": "round",
      opacity: 0.35,
    }),
    path(others.map((price) => ray(hand, price)).join(""), { stroke: BLUE, opacity: 0.3 }),
    path(ray(hand, estimate), { stroke: BLUE, "stroke-width": 4 }),
    path(ray(hand, answer), { stroke: INK, "stroke-width": 2.5, "stroke-dasharray": "8 5" }),
    label(endY - side * apart, `${counted(tall.length)} say`, answer, INK),
    label(
      endY + side * Math.max(apart, side * (ownY - endY)),
      `${counted(r)} say${r > 1 ? "" : "s"}`,
      estimate,
      BLUE,
    ),
    line(right + 8, floor - 18, right + 24, floor - 18, { stroke: BLUE, opacity: 0.5 }),
    words(right + 29, floor - 18, "other draws", "small", BLUE),
  ];
};

/** @type {import("../ui/scenes/stage.js").Scene<Hand["state"], Hand["given"]>} */
export default {
  size: { wide: [960, 412], narrow: [360, 458] },
  controls: drawAgain,
  draw: (hand) => [
    group({}, tables(hand)),
    group({}, plot(hand)),
    slider(hand, "r", placesOf(hand).slider, {
      label: "Rows in the sketch",
      text: hand.mayChange("r") ? "Drag for fewer or more rows" : counted(hand.state.r),
      stops: hand.given.stops.map(({ r }) => r),
    }),
  ],
  numbers: (hand) => {
    const { short, typical } = stopOf(hand);
    return { error: Math.abs(slope(short) / slope(hand.given.tall) - 1), typical };
  },
  ghost: (before, hand) => {
    const spread = [...stopOf(before).others].sort((a, b) => a - b);
    const { right, floor } = placesOf(hand).plot;
    return [
      [1, spread.length - 2].map((k) => path(ray(hand, spread[k]))),
      ghostKey(right + 7, floor - 1, `before: ${counted(before.state.r)}`),
    ];
  },
};

// Rows take a sign, travel to a bucket and are added.

import { choice, drawAgain, player } from "../ui/scenes/controls.js";
import {
  BLUE,
  box,
  brief,
  clamp,
  FAINT,
  formatNumber,
  GREY,
  group,
  INK,
  knob,
  line,
  mark,
  norm,
  PAPER,
  path,
  RED,
  replaced,
  rounded,
  sum,
  upTo,
  words,
} from "../ui/scenes/marks.js";
import { drawShops, shopsGhost, shopsNumbers } from "./shops.js";

/**
 * @typedef {{kind: string, values: number[], pool: boolean, other: number[], moves: number[], signs: number[], step: number}} State
 * @typedef {{name: string, label: string, p: number, columns: number[][]}} Sketch
 * @typedef {import("../ui/scenes/stage.js").Hand<State, {sketches: Sketch[]}>} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {ReturnType<typeof work>} Work
 */

const [ROWS, BUCKETS, LIMIT] = [12, 4, 6];
const SECONDS = { heavy: 1.7, light: 0.55 };
const ARRIVES = 0.75; // of a step; the rest is for reading the sum
const UNEDITED = { moves: [], signs: [] };
/** @type {Record<string, string>} */
const RECIPES = {
  countsketch: "each row goes to one bucket",
  osnap: "each row goes to two buckets",
  "sparse-cauchy": "one bucket, and a wild weight",
  uniform: "four rows are kept, and scaled up",
  gaussian: "each row goes to every bucket",
};

const WIDE = {
  ...{ top: 62, pitch: 30, zero: 172, unit: 18, sign: [312, 374], grip: 394 },
  ...{ bucket: [520, 722], bucketPitch: 62, sketchZero: 842, letters: 29 },
  ...{ grid: { x: 520, y: 334, width: 16.8, height: 18 }, lengths: { x: 748, y: 334, width: 150 } },
};
/** @type {typeof WIDE} */
const NARROW = {
  ...{ top: 58, pitch: 26, zero: 76, unit: 8, sign: [132, 180], grip: 197 },
  ...{ bucket: [238, 358], bucketPitch: 78, sketchZero: 298, letters: 20 },
  ...{ grid: { x: 2, y: 384, width: 14.5, height: 13 }, lengths: { x: 194, y: 384, width: 116 } },
};

/** @type {(pairs: number[]) => Map<number, number>} */
const byRow = (pairs) =>
  new Map(upTo(pairs.length / 2).map((i) => [pairs[2 * i] - 1, pairs[2 * i + 1]]));

/** @type {(pairs: number[], row: number, value: number) => number[]} */
const withPair = (pairs, row, value) =>
  [...byRow(pairs).set(row, value)].flatMap(([j, v]) => [j + 1, v]);

/** The columns of S after the hand's changes, and what is in the buckets. */
const work = (/** @type {Hand} */ { state, given }, step = state.step) => {
  const kind = state.pool ? "countsketch" : state.kind;
  const sketch = given.sketches.find(({ name }) => name === kind) ?? given.sketches[0];
  const [moves, signs] = [byRow(state.moves), byRow(state.signs)];
  const rows = sketch.columns.map((drawn, j) => {
    const first = Math.max(0, drawn.findIndex(Boolean));
    const flip = drawn[first] * (signs.get(j) ?? 0) < 0 ? -1 : 1;
    const lead = (moves.get(j) ?? first + 1) - 1;
    const column = drawn.map((_, i) => flip * drawn[(i + first - lead + BUCKETS) % BUCKETS]);
    const buckets = upTo(BUCKETS).filter((i) => column[i]);
    return { j, value: state.values[j], column, lead, buckets, isIn: j < step };
  });
  const added = rows.filter((row) => row.isIn);
  const sums = upTo(BUCKETS).map((i) => sum(added.map((row) => row.column[i] * row.value)));
  const [before, after] = [added.map((row) => row.value), sums].map((y) => norm(y, sketch.p));
  return { rows, sums, before, after, p: sketch.p, label: sketch.label };
};

const placesOf = (/** @type {Hand} */ hand) => {
  const at = hand.isNarrow ? NARROW : WIDE;
  return {
    ...at,
    rowY: (/** @type {number} */ j) => at.top + j * at.pitch,
    bucketY: (/** @type {number} */ i) => at.top - 14 + (i + 0.5) * at.bucketPitch,
  };
};

const colourOf = (/** @type {number} */ value) => (value < 0 ? RED : BLUE);
const signed = (/** @type {number} */ value) => `${value < 0 ? "" : "+"}${brief(value)}`;
const factor = (/** @type {number} */ value) => (value < 0 ? `(${brief(value)})` : brief(value));

/** A bar from zero. One that is too long for its room ends in an arrow. */
const bar = (/** @type {number[]} */ [zero, y, unit, half], /** @type {number} */ value) => {
  const end = zero + unit * clamp(value, -LIMIT, LIMIT);
  const tip = end + 9 * Math.sign(value);
  const fill = colourOf(value);
  return [
    box(zero, y - half, end, y + half, { fill }),
    Math.abs(value) > LIMIT &&
      path(`M${end} ${y - half - 4}L${tip} ${y}L${end} ${y + half + 4}Z`, { fill }),
  ];
};

/** @type {(row: Work["rows"][0]) => string} */
const multiplier = ({ column, lead, buckets }) => {
  if (buckets.length === 1) return `× ${signed(column[lead]).replace(/^\+(?!1$)/, "")}`;
  return buckets.map((i) => (column[i] < 0 ? "−" : "+")).join(buckets.length > 2 ? "" : "  ");
};

/** @type {(hand: Hand, row: Work["rows"][0], isLit: boolean) => Marks} */
const rowMarks = (hand, row, isLit) => {
  const { j, value, column, lead, buckets } = row;
  const { zero, unit, sign, grip, pitch, rowY, bucketY, bucketPitch } = placesOf(hand);
  const [y, end, half] = [rowY(j), zero + unit * value, pitch / 2];
  const resize = (/** @type {number} */ to) =>
    hand.set({ values: replaced(hand.state.values, j, rounded(clamp(to, -LIMIT, LIMIT), 1)) });
  const move = (/** @type {number} */ to) =>
    hand.set({ moves: withPair(hand.state.moves, j, clamp(to, 0, BUCKETS - 1) + 1) });
  const flip = () => hand.set({ signs: withPair(hand.state.signs, j, column[lead] < 0 ? 1 : -1) });
  const size = {
    sets: "values",
    label: `Entry of row ${j + 1}`,
    value: { now: value, low: -LIMIT, high: LIMIT },
    drag: (/** @type {{x: number}} */ at, /** @type {{x: number}} */ from) =>
      resize(value + (at.x - from.x) / unit),
    nudge: (/** @type {number} */ right, /** @type {number} */ up) =>
      resize(value + (right + up) / 10),
  };
  const bucket = {
    sets: "moves",
    label: `Bucket of row ${j + 1}`,
    value: { now: lead + 1, low: 1, high: BUCKETS },
    drag: (/** @type {{y: number}} */ at) => move(Math.round((at.y - bucketY(0)) / bucketPitch)),
    nudge: (/** @type {number} */ right, /** @type {number} */ up) => move(lead + right - up),
    tap: () => move((lead + 1) % BUCKETS),
  };
  const reach = { fill: "transparent" };
  return group(
    { hover: j },
    box(0, y - half, grip + 16, y + half, { fill: isLit ? FAINT : "transparent", rx: 6 }),
    words(4, y, hand.isNarrow ? `${j + 1}` : `row ${j + 1}`, "small", GREY),
    bar([zero, y, unit, 7], value),
    words(
      value < 0 ? zero + 8 : zero - 8,
      y,
      brief(value),
      `${value < 0 ? "" : "end"} ${Math.abs(value) >= 2 ? "bold" : ""}`,
    ),
    group(
      { key: "size", handle: size },
      box(end - 20, y - half, end + 20, y + half, reach),
      knob(end, y, colourOf(value), 0),
    ),
    buckets.length
      ? [
          group(
            {
              key: "sign",
              handle: {
                sets: "signs",
                label: `Flip the sign of row ${j + 1}, now ${multiplier(row)}`,
                tap: flip,
              },
            },
            box(sign[0], y - half, sign[1], y + half, reach),
            box(sign[0], y - 11, sign[1], y + 11, {
              fill: PAPER,
              stroke: GREY,
              rx: 11,
              class: "hint",
            }),
            words((sign[0] + sign[1]) / 2, y, multiplier(row), "middle small"),
          ),
          group(
            { key: "bucket", handle: bucket },
            box(grip - 14, y - half, grip + 16, y + half, reach),
            knob(grip, y, GREY, 0),
          ),
        ]
      : words(sign[0], y, "not picked", "small", GREY),
  );
};

/** @type {(hand: Hand, j: number, i: number, t: number) => {x: number, y: number}} */
const alongWire = (hand, j, i, t) => {
  const { grip, bucket, rowY, bucketY } = placesOf(hand);
  const ease = t * t * (3 - 2 * t);
  const across = 1.5 * t * (1 - t) + t ** 3;
  return { x: grip + (bucket[0] - grip) * across, y: rowY(j) + (bucketY(i) - rowY(j)) * ease };
};

/** @type {(hand: Hand, j: number, i: number) => string} */
const wire = (hand, j, i) => {
  const [from, to] = [0, 1].map((t) => alongWire(hand, j, i, t));
  const middle = (from.x + to.x) / 2;
  return `M${from.x} ${from.y}C${middle} ${from.y} ${middle} ${to.y} ${to.x} ${to.y}`;
};

/** @type {(hand: Hand, rows: Work["rows"], lit: number | undefined) => Marks} */
const wires = (hand, rows, lit) =>
  rows.map(({ j, value, column, buckets, isIn }) =>
    buckets.map((i) => {
      const term = column[i] * value;
      const isLive = isIn || j === lit;
      return path(wire(hand, j, i), {
        stroke: isLive ? colourOf(term) : GREY,
        "stroke-width": isLive
          ? 1 + Math.min(Math.abs(term), LIMIT) * (hand.isNarrow ? 1.1 : 1.8)
          : 1,
        opacity: j === lit ? 1 : !isIn ? 0.3 : lit === undefined ? 0.75 : 0.35,
      });
    }),
  );

/** A bucket's sum, written out. Where it is too long, dots stand for the smallest terms. */
const arithmetic = (
  /** @type {{j: number, term: number}[]} */ terms,
  /** @type {number} */ letters,
  /** @type {number | undefined} */ lit,
) => {
  const rank = (/** @type {typeof terms[0]} */ { j, term }) => (j === lit ? 1e9 : Math.abs(term));
  const text = (/** @type {typeof terms[0]} */ { term }, /** @type {number} */ k) =>
    k ? ` ${term < 0 ? "−" : "+"} ${brief(Math.abs(term))}` : brief(term);
  const all = terms.filter(rank);
  let [named, rest] = [all, ""];
  for (const least of [...all].sort((a, b) => rank(a) - rank(b))) {
    if (named.map(text).join("").length + rest.length <= letters) break;
    [named, rest] = [named.filter((each) => each !== least), " + …"];
  }
  if (!all.length) return "0";
  return [
    named.map((each, k) => {
      const look = rank(each) >= 2 ? { fill: colourOf(each.term), class: "bold" } : {};
      return mark("tspan", look, text(each, k));
    }),
    mark("tspan", { fill: GREY }, rest),
  ];
};

/** @type {(hand: Hand, done: Work, i: number, lit: number | undefined) => Marks} */
const bucketMarks = (hand, { rows, sums }, i, lit) => {
  const { bucket, bucketY, bucketPitch, sketchZero, unit, letters } = placesOf(hand);
  const [[left, right], y, half] = [bucket, bucketY(i), bucketPitch / 2 - 5];
  const terms = rows
    .filter((row) => row.isIn && row.column[i])
    .map(({ j, column, value }) => ({ j, term: column[i] * value }));
  const isLit = lit !== undefined && rows[lit].column[i] !== 0;
  const [middle, total] = [(left + right) / 2, sums[i]];
  const barY = hand.isNarrow ? y + 22 : y;
  const rim = `M${left - 3} ${y - half}L${left + 6} ${y + half}H${right - 6}L${right + 1} ${y - half}`;
  return [
    path(rim, {
      fill: isLit ? FAINT : "none",
      stroke: isLit ? INK : GREY,
      "stroke-width": 2,
      "stroke-linejoin": "round",
    }),
    words(middle, y - half + 9, `bucket ${i + 1}`, "middle small", GREY),
    words(
      middle,
      hand.isNarrow ? y - 3 : y + 8,
      terms.length ? arithmetic(terms, letters, lit) : "empty",
      `middle ${hand.isNarrow || terms.length > 3 ? "small" : ""}`,
    ),
    !hand.isNarrow && isLit && box(right + 8, y - 16, 960, y + 16, { fill: FAINT, rx: 6 }),
    line(sketchZero, barY - 10, sketchZero, barY + 10),
    bar([sketchZero, barY, unit, hand.isNarrow ? 6 : 9], total),
    words(
      sketchZero + (total < 0 ? 6 : -6),
      barY,
      `= ${brief(total)}`,
      `bold ${total < 0 ? "" : "end"}`,
    ),
  ];
};

/** @type {(hand: Hand, rows: Work["rows"], lit: number | undefined) => Marks} */
const matrix = (hand, rows, lit) => {
  const { x, y, width, height } = placesOf(hand).grid;
  return [
    words(
      x,
      y - 12,
      hand.isNarrow ? "S: a column for each row" : "S: a column for each row of A",
      "small bold",
    ),
    rows.map(({ j, column }) =>
      group(
        { hover: j },
        column.map((entry, i) => {
          const [left, top] = [x + j * width, y + i * height];
          const fill = entry ? colourOf(entry) : PAPER;
          const strength = entry ? clamp(Math.abs(entry), 0.2, 1) * 0.5 : 1;
          return [
            box(left, top, left + width, top + height, {
              fill,
              "fill-opacity": strength,
              stroke: FAINT,
            }),
            entry !== 0 &&
              words(left + width / 2, top + height / 2, entry < 0 ? "−" : "+", "middle small"),
          ];
        }),
      ),
    ),
    lit !== undefined &&
      box(x + lit * width, y - 2, x + (lit + 1) * width, y + BUCKETS * height + 2, {
        fill: "none",
        stroke: INK,
        "stroke-width": 2,
      }),
  ];
};

/** @type {(hand: Hand, done: Work) => {x: number, unit: number, ys: number[]}} */
const lengthScale = (hand, { before, after, p }) => {
  const { x, y, width } = placesOf(hand).lengths;
  const whole = Math.max(p === 1 ? 16 : 10, before, after);
  return { x, unit: width / whole, ys: hand.isNarrow ? [y - 14, y + 20] : [y - 12, y + 30] };
};

/** @type {(hand: Hand, done: Work) => Marks} */
const lengths = (hand, done) => {
  const { x, unit, ys } = lengthScale(hand, done);
  const name = done.p === 1 ? "ℓ₁ length" : "length";
  return [done.before, done.after].map((length, k) => [
    words(x, ys[k], `${k ? "Sketched" : "True"} ${name}`, "small bold"),
    box(x, ys[k] + 10, x + unit * length, ys[k] + 26, { fill: k ? BLUE : GREY }),
    words(x + unit * length + 5, ys[k] + 18, formatNumber(length), "bold halo"),
  ]);
};

/** @type {(hand: Hand, row: Work["rows"][0] | undefined) => string} */
const narration = (hand, row) => {
  if (!row && !hand.shows("kind")) return `${work(hand).label}: ${RECIPES[hand.state.kind]}.`;
  if (!row) {
    const hints = [
      ["values", "drag a bar"],
      ["signs", "flip a sign"],
      ["moves", "pull a wire to another bucket"],
    ];
    const text = hints
      .filter(([name]) => hand.mayChange(name))
      .map(([, hint]) => hint)
      .join(", ");
    return text && `${text[0].toUpperCase()}${text.slice(1)}.`;
  }
  const { j, value, column, buckets } = row;
  if (!buckets.length) return `Row ${j + 1} is not picked, so its ${brief(value)} is lost.`;
  const product = (/** @type {number} */ i) =>
    `${brief(value)} × ${factor(column[i])} ${Number.isInteger(column[i]) ? "=" : "≈"} ${brief(value * column[i])}`;
  const room = hand.isNarrow ? 1 : 2;
  const said = buckets.slice(0, room).map((i) => `${product(i)} goes to bucket ${i + 1}`);
  const more = buckets.length - room;
  return `Row ${j + 1}:  ${said.join(",  ")}${more > 0 ? `, and ${more} more` : ""}`;
};

/** The row's value on its way: to its sign, and then down each of its wires. */
const travellers = (
  /** @type {Hand} */ hand,
  /** @type {Work["rows"][0]} */ { j, value, column, buckets },
) => {
  const { zero, unit, grip, rowY } = placesOf(hand);
  const t = hand.player.motion / ARRIVES;
  const start = zero + unit * value;
  const token = (/** @type {{x: number, y: number}} */ { x, y }, /** @type {number} */ term) => [
    box(x - 23, y - 13, x + 23, y + 13, { rx: 13, fill: colourOf(term) }),
    words(x, y, brief(term), "middle bold", PAPER),
  ];
  if (t < 0.4) return token({ x: start + ((grip - start) * t) / 0.4, y: rowY(j) }, value);
  return buckets.map((i) => token(alongWire(hand, j, i, (t - 0.4) / 0.6), value * column[i]));
};

const rowsIn = (/** @type {Hand} */ { state, player }) =>
  state.step + Number(player.motion >= ARRIVES);

/** @type {(hand: Hand) => Marks} */
const draw = (hand) => {
  const { step } = hand.state;
  const at = placesOf(hand);
  const done = work(hand, rowsIn(hand));
  const isMoving = hand.player.isPlaying && step < ROWS;
  const lastIn = step > 0 && step < ROWS ? step - 1 : undefined;
  const lit = isMoving ? step : (hand.hovered ?? lastIn);
  const [head, isHint] = [at.top - 25, lit === undefined && hand.shows("kind")];
  return [
    words(4, 10, narration(hand, done.rows[lit]), isHint ? "" : "bold", isHint ? GREY : INK),
    words(at.zero, head, "A: 12 rows", "middle bold"),
    words(
      (at.sign[0] + at.sign[1]) / 2 + 8,
      head,
      hand.state.kind === "countsketch" ? "random sign" : "weight",
      "middle bold",
    ),
    !hand.isNarrow &&
      words((at.bucket[0] + at.bucket[1]) / 2, head, "added up in 4 buckets", "middle bold"),
    words(at.sketchZero, head, "SA: 4 rows", "middle bold"),
    line(at.zero, at.top - 13, at.zero, at.rowY(ROWS) - 15),
    group({}, wires(hand, done.rows, lit)),
    group(
      {},
      done.rows.map((row) => rowMarks(hand, row, row.j === lit)),
    ),
    group(
      {},
      upTo(BUCKETS).map((i) => bucketMarks(hand, done, i, lit)),
    ),
    group({}, matrix(hand, done.rows, lit)),
    group({}, lengths(hand, done)),
    isMoving && hand.player.motion < ARRIVES && travellers(hand, done.rows[step]),
  ];
};

/**
 * Each bar that changed, as a strip below its successor and so clear of the numbers.
 * @type {(before: Hand, hand: Hand) => Marks}
 */
const ghost = (before, hand) => {
  const { sketchZero, unit, bucketY, lengths: room } = placesOf(hand);
  const [earlier, now] = [work(before), work(hand)];
  const { x, unit: scale, ys } = lengthScale(hand, now);
  const end = x + Math.min(room.width, scale * earlier.after);
  const [below, thick] = hand.isNarrow ? [30, 3] : [13, 6];
  return [
    earlier.sums.map((total, i) => {
      const [y, tip] = [bucketY(i) + below, sketchZero + unit * clamp(total, -LIMIT, LIMIT)];
      return brief(total) !== brief(now.sums[i]) && box(sketchZero, y, tip, y + thick);
    }),
    box(x, ys[1] + 29, end, ys[1] + 35),
    words(end + 5, ys[1] + 33, "before", "small", GREY),
  ];
};

/** @type {import("../ui/scenes/stage.js").Scene<State, Hand["given"]>} */
export default {
  size: { wide: [960, 412], narrow: [360, 444] },
  draw: (hand) => (hand.state.pool ? drawShops(hand, work(hand).rows) : draw(hand)),
  controls: (hand) => [
    hand.state.pool
      ? choice(hand, "pool", "Columns", [
          [false, "One column"],
          [true, "Two shops"],
        ])
      : choice(
          hand,
          "kind",
          "Sketch",
          hand.given.sketches.map(({ name, label }) => [name, label]),
          UNEDITED,
        ),
    player(hand, UNEDITED),
    drawAgain(hand, UNEDITED),
  ],
  steps: ({ state }) => ({
    name: "step",
    last: ROWS,
    seconds: Math.abs(state.values[state.step]) >= 2 || !state.step ? SECONDS.heavy : SECONDS.light,
  }),
  numbers: (hand) => {
    const { before, after } = work(hand, rowsIn(hand));
    return {
      before,
      after,
      kept: before ? after / before : 1,
      ...shopsNumbers(hand, work(hand).rows),
    };
  },
  ghost: (before, hand) => {
    if (before.state.pool !== hand.state.pool) return null;
    return hand.state.pool ? shopsGhost(before, hand, work(hand).rows) : ghost(before, hand);
  },
};

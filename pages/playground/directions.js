// One direction in the hand, then many: where the histogram of ratios comes from.

import { choice, drawAgain, player, slider } from "../ui/scenes/controls.js";
import {
  BLUE,
  box,
  brief,
  clamp,
  dot,
  FAINT,
  formatNumber,
  GREEN,
  GREY,
  group,
  INK,
  knob,
  line,
  mark,
  norm,
  PAPER,
  PURPLE,
  path,
  RED,
  rounded,
  through,
  upTo,
  words,
} from "../ui/scenes/marks.js";

/**
 * @typedef {{x: number[], r: number, p: number, kind: string, table: string, drops: number, net: number}} State
 * @typedef {{A: number[][], sketches: {SA: number[][], low: number, high: number, read: number[]}[]}} Case
 * @typedef {import("../ui/scenes/stage.js").Hand<State, {cases: Record<string, Case>, angles: number[]}>} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Point
 * @typedef {ReturnType<typeof planeOf>} Plane
 */

const [REACH, BINS, FOUND] = [2, 40, 0.005];
const RAIN_RING = 1.09; // just outside the true ball, which the drops would hide
const NETS = [0, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];

const WIDE = {
  plane: { x: 168, y: 212, unit: 80 },
  bars: { left: 376, width: 232, ys: [96, 224], tall: 32, rules: [298, 332] },
  pile: { left: 664, right: 926, top: 96, floor: 276 },
  rows: { left: 386, right: 600, y: 392 },
  net: { left: 672, right: 926, y: 392 },
};
/** @type {typeof WIDE} */
const NARROW = {
  plane: { x: 96, y: 124, unit: 44 },
  bars: { left: 204, width: 154, ys: [42, 124], tall: 19, rules: [178, 206] },
  pile: { left: 16, right: 326, top: 290, floor: 350 },
  rows: { left: 14, right: 160, y: 438 },
  net: { left: 200, right: 346, y: 438 },
};
const placesOf = (/** @type {Hand} */ hand) => (hand.isNarrow ? NARROW : WIDE);

const times = (/** @type {number[][]} */ M, /** @type {number[]} */ [a, b]) =>
  M.map((row) => row[0] * a + row[1] * b);
const toward = (/** @type {number} */ angle) => [Math.cos(angle), Math.sin(angle)];
const colourOf = (/** @type {number} */ ratio) => (ratio < 1 ? PURPLE : RED);

const planeOf = (/** @type {Hand} */ { state: { table, kind, p, r }, given }) => {
  const { A, sketches } = given.cases[`${table} ${kind} ${p}`];
  const { SA, low, high, read } = sketches[r - 1];
  const length = (/** @type {number[]} */ x, M = A) => norm(times(M, x), p);
  const ratio = (/** @type {number[]} */ x) => length(x, SA) / length(x);
  const onBall = (/** @type {number} */ angle, M = A) =>
    toward(angle).map((part) => part / Math.max(length(toward(angle), M), 0.02));
  return { A, SA, low, high, read, length, ratio, onBall, rows: sketches.length };
};

/** What the net's ratios are, and what they prove of all the others. */
const checkNet = (/** @type {Plane} */ { onBall, length, ratio }, /** @type {number} */ count) => {
  const points = upTo(2 * count + 1).map((k) => onBall((Math.PI * k) / (2 * count)));
  const gap = Math.max(
    ...points.slice(1).map(([a, b], k) => length([a - points[k][0], b - points[k][1]])),
  );
  const ratios = points.filter((_, k) => k % 2 === 0).map(ratio);
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)];
  const high = gap < 1 ? most / (1 - gap) : Infinity;
  const low = Math.max(0, least - gap * high);
  return {
    ratios,
    low,
    high,
    seen: least > 1e-9 ? most / least : Infinity,
    proved: low ? high / low : Infinity,
  };
};

/** @type {(hand: Hand, x: number[]) => Point} */
const inPlane = (hand, [a, b]) => {
  const { x, y, unit } = placesOf(hand).plane;
  return { x: x + unit * a, y: y - unit * b };
};

/** @type {(hand: Hand, plane: Plane, M: number[][]) => string} */
const ball = (hand, { onBall }, M) => {
  // An ℓ₁ ball has a corner, and a flat ball its far end, where a row times x is 0.
  const corners = M.flatMap(([a, b]) =>
    [0, Math.PI].map((turn) => Math.atan2(a, -b) + Math.PI + turn),
  );
  const angles = [
    ...upTo(120).map((k) => (k * Math.PI) / 60),
    ...corners.map((a) => a % (2 * Math.PI)),
  ];
  return `${through(angles.sort((a, b) => a - b).map((angle) => inPlane(hand, onBall(angle, M))))}Z`;
};

/** @type {(hand: Hand, ...marks: Marks[]) => Marks} */
const clipped = (hand, ...marks) => {
  const { x, y } = inPlane(hand, [-REACH, REACH]);
  const side = 2 * REACH * placesOf(hand).plane.unit;
  return mark(
    "svg",
    { x, y, width: side, height: side, viewBox: `${x} ${y} ${side} ${side}` },
    marks,
  );
};

/** Many dots as one path, which keeps a drag quick. */
const dots = (
  /** @type {Point[]} */ points,
  /** @type {string} */ stroke,
  /** @type {number} */ size,
) =>
  path(points.map((at) => `${through([at])}h0`).join(""), {
    stroke,
    "stroke-width": size,
    "stroke-linecap": "round",
  });

/**
 * The curves' names, outside the frame so that no curve runs through them.
 * @type {(hand: Hand, plane: Plane) => Marks}
 */
const ballLabels = (hand, { onBall, SA, high }) => {
  /** @type {(edge: number[] | undefined, side: number, text: string, colour: string) => Marks} */
  const label = (edge, side, text, colour) => {
    const from = inPlane(hand, [edge ? clamp(edge[0], -0.6, 0.6) : 0, side * REACH]);
    const to = edge && inPlane(hand, edge);
    return [
      to && line(from.x, from.y, to.x, to.y, { stroke: colour }),
      words(from.x, from.y - 10 * side, text, "middle small bold", colour),
    ];
  };
  const edge = upTo(31)
    .map((k) => onBall(-1.5 + (k % 2 ? k : -k) / 20, SA))
    .find((at) => at.every((part) => Math.abs(part) < REACH));
  const unseen = high < 1e-9 ? "every sketched length is 0" : "sketched lengths all under 1";
  return [
    label(onBall(1.9), 1, "true length is 1", GREY),
    label(edge, -1, edge ? "sketched length is 1" : unseen, BLUE),
  ];
};

/** @type {(hand: Hand, plane: Plane, falling: number | undefined) => Marks} */
const planeMarks = (hand, plane, falling) => {
  const { x, drops, net } = hand.state;
  const { unit } = placesOf(hand).plane;
  const [corner, far, origin, tip] = [[-REACH, REACH], [REACH, -REACH], [0, 0], x].map((at) =>
    inPlane(hand, at),
  );
  const fallen = hand.given.angles
    .slice(0, drops)
    .map((angle) => plane.onBall(angle).map((part) => RAIN_RING * part));
  const put = (/** @type {number[]} */ to) =>
    hand.set({ x: to.map((part) => rounded(clamp(part, -REACH, REACH), 2)) });
  const follow = (/** @type {Point} */ at) =>
    put([(at.x - origin.x) / unit, (origin.y - at.y) / unit]);
  const handle = {
    sets: "x",
    label: "The point x",
    value: { now: x[0], low: -REACH, high: REACH, text: `${x[0]}, ${x[1]}` },
    drag: follow,
    nudge: (/** @type {number} */ right, /** @type {number} */ up) =>
      put([x[0] + right / 20, x[1] + up / 20]),
  };
  const netPoint = (/** @type {number} */ k) => inPlane(hand, plane.onBall((Math.PI * k) / net));
  const ray = falling !== undefined && inPlane(hand, plane.onBall(falling));
  return [
    words(
      corner.x,
      corner.y - (hand.isNarrow ? 27 : 38),
      hand.mayChange("x") ? "1. Drag x to any direction" : "1. A direction x",
      "bold",
    ),
    box(corner.x, corner.y, far.x, far.y, { fill: "none", stroke: FAINT, "stroke-width": 2 }),
    path(`M${corner.x} ${origin.y}H${far.x}M${origin.x} ${corner.y}V${far.y}`, { stroke: FAINT }),
    clipped(
      hand,
      path(ball(hand, plane, plane.A), { stroke: GREY, "stroke-width": 2 }),
      path(ball(hand, plane, plane.SA), {
        stroke: BLUE,
        "stroke-width": 2.5,
        fill: BLUE,
        "fill-opacity": 0.07,
      }),
    ),
    [PURPLE, RED].map((colour) =>
      dots(
        fallen.filter((at) => colourOf(plane.ratio(at)) === colour).map((at) => inPlane(hand, at)),
        colour,
        hand.isNarrow ? 3.5 : 4.5,
      ),
    ),
    // A direction and its opposite have one ratio, so each check is a line through 0.
    path(
      upTo(net)
        .map((k) => through([netPoint(k), netPoint(k + net)]))
        .join(""),
      {
        stroke: GREEN,
        "stroke-width": clamp(12 / net, 0.7, 3),
      },
    ),
    ballLabels(hand, plane),
    ray && [
      line(origin.x, origin.y, ray.x, ray.y, { stroke: INK, "stroke-dasharray": "4 3" }),
      dot(ray.x, ray.y, 6, { fill: INK }),
    ],
    line(origin.x, origin.y, tip.x, tip.y, { stroke: INK, "stroke-width": 2.5 }),
    dot(tip.x, tip.y, 4, { fill: INK }),
    words(tip.x + (x[0] > 1.6 ? -18 : 14), tip.y - 8, "x", "large bold halo"),
    group({ key: "x", handle }, knob(tip.x, tip.y, INK, 26)),
  ];
};

/**
 * Ax above SAx, joined by what the sketch does. A picked row drops straight down.
 * @type {(hand: Hand, plane: Plane, x: number[]) => Marks}
 */
const barMarks = (hand, { A, SA, read }, x) => {
  const { left, width, ys, tall } = placesOf(hand).bars;
  const { kind, table, r } = hand.state;
  const pitch = width / A.length;
  const unit = (0.6 * tall) / Math.max(...A.map((row) => Math.hypot(...row)));
  const slots = [
    upTo(A.length),
    kind === "pick" ? read : upTo(r).map((i) => i + (A.length - r) / 2),
  ];
  const X = (/** @type {number} */ slot) => left + slot * pitch;
  const [from, to] = [ys[0] + tall, ys[1] - tall];
  const band = { fill: BLUE, opacity: 0.14 };
  const [first, last] = [X(slots[1][0]), X(slots[1][0] + r)];
  const rows = `${r} ${r > 1 ? "rows" : "row"}`;
  return [
    !hand.isNarrow && words(left, 14, "2. Measure it twice", "bold"),
    kind === "pick"
      ? read.map((i) => box(X(i) + 1, ys[0] - tall, X(i + 1) - 1, ys[1] + tall, band))
      : path(
          `M${left} ${ys[0] - tall}h${width}V${from}L${last} ${to}v${2 * tall}H${first}V${to}L${left} ${from}Z`,
          band,
        ),
    words(
      left + width / 2,
      (from + to) / 2,
      kind === "pick" ? `↓ picks ${rows}` : `↓ mixes all into ${rows}`,
      "middle bold halo",
      BLUE,
    ),
    words(
      left,
      ys[0] - tall - 13,
      `Ax: ${A.length} rows${table === "spiked" ? ", two spikes" : ""}`,
      "",
      GREY,
    ),
    words(left, ys[1] + tall + 11, `SAx: ${rows}`, "", BLUE),
    [A, SA].map((M, k) =>
      times(M, x).map((entry, i) => {
        const [y, height] = [ys[k], clamp(unit * entry, -tall, tall)];
        const [start, end] = [X(slots[k][i]) + 1, X(slots[k][i] + 1) - 1];
        return box(start, y + Math.sign(height || 1), end, y - height - Math.sign(height || 1), {
          fill: k ? BLUE : GREY,
        });
      }),
    ),
  ];
};

/** @type {(hand: Hand, plane: Plane, x: number[]) => Marks} */
const lengthMarks = (hand, { A, SA, length }, x) => {
  const { left, width, rules } = placesOf(hand).bars;
  const longest = hand.state.p === 1 ? 4 : 3;
  return [A, SA].map((M, k) => {
    const [y, colour, size] = [rules[k], k ? BLUE : GREY, length(x, M)];
    const end = left + (width * Math.min(size, longest)) / longest;
    return [
      words(left, y, `${k ? "sketched" : "true"} length ${formatNumber(size)}`, "bold", colour),
      box(left, y + 10, end, y + 16, { fill: colour, rx: 3 }),
    ];
  });
};

/** Ratios past the axis share one more bin at its end. */
const axisOf = (/** @type {Hand} */ hand) => {
  const { left, right } = placesOf(hand).pile;
  const [most, pitch] = [hand.state.p === 1 ? 4 : 2, (right - left) / BINS];
  const at = (/** @type {number} */ ratio) =>
    ratio > most ? right + 2.5 * pitch : left + (BINS * pitch * ratio) / most;
  const binOf = (/** @type {number} */ ratio) =>
    ratio > most ? BINS + 2 : Math.min(BINS - 1, Math.floor((BINS * ratio) / most));
  return { most, pitch, at, binOf };
};

/** @type {(hand: Hand, plane: Plane, drops: number) => number[]} */
const countsOf = (hand, plane, drops) => {
  const [counts, { binOf }] = [Array(BINS + 3).fill(0), axisOf(hand)];
  for (const angle of hand.given.angles.slice(0, drops))
    counts[binOf(plane.ratio(toward(angle)))]++;
  return counts;
};

/** The height of one drop, such that the whole rain will fit. A few are drawn large. */
const dropHeight = (/** @type {Hand} */ hand, /** @type {Plane} */ plane) => {
  const { top, floor } = placesOf(hand).pile;
  const tallest = Math.max(...countsOf(hand, plane, hand.given.angles.length));
  return (
    (floor - top) / Math.max(10, tallest * (hand.state.drops / hand.given.angles.length) ** 0.5)
  );
};

/** @type {(hand: Hand, counts: number[], unit: number) => Marks} */
const histogram = (hand, counts, unit) => {
  const [{ left, top, floor }, { pitch, most }] = [placesOf(hand).pile, axisOf(hand)];
  return counts.map((count, bin) => {
    const [x, fill] = [left + bin * pitch, colourOf(((bin + 0.5) * most) / BINS)];
    return (
      count > 0 &&
      box(x + 0.5, floor, x + pitch - 0.5, Math.max(top, floor - unit * count), {
        fill,
        opacity: 0.8,
      })
    );
  });
};

/** @type {(hand: Hand, plane: Plane) => Marks} */
const netMarks = (hand, plane) => {
  const [{ left, right, floor }, { at }] = [placesOf(hand).pile, axisOf(hand)];
  const { ratios, low, high } = checkNet(plane, hand.state.net);
  const y = floor + (hand.isNarrow ? 39 : 54);
  const text = low
    ? `proved: all ratios lie from ${Math.floor(100 * low) / 100} to ${Math.ceil(100 * high) / 100}`
    : "too few checks to rule out a ratio of 0";
  return [
    box(at(low), floor - 3, at(high), floor + 5, { fill: GREEN, opacity: 0.35 }),
    path(`M${at(low)} ${floor - 14}v22M${at(high)} ${floor - 14}v22`, {
      stroke: GREEN,
      "stroke-width": 3,
    }),
    dots(
      ratios.map((ratio) => ({ x: at(ratio), y: floor + 1 })),
      GREEN,
      7,
    ),
    words((left + right) / 2, y + 8, text, "middle small bold", low ? GREEN : RED),
  ];
};

/** @type {(hand: Hand, plane: Plane, falling: number | undefined) => Marks} */
const pileMarks = (hand, plane, falling) => {
  const { left, right, top, floor } = placesOf(hand).pile;
  const { most, pitch, at, binOf } = axisOf(hand);
  const { drops, net } = hand.state;
  const [counts, unit] = [countsOf(hand, plane, drops), dropHeight(hand, plane)];
  const x = falling === undefined ? hand.state.x : toward(falling);
  const ratio = plane.ratio(x);
  const isWorst = (/** @type {number} */ worst) =>
    falling === undefined && Math.abs(ratio - worst) < FOUND * (plane.high - plane.low);
  const found = isWorst(plane.low) ? ", the lowest!" : isWorst(plane.high) ? ", the highest!" : "";
  const flag = top - (hand.isNarrow ? 29 : 34);
  const inside = (/** @type {number} */ place, /** @type {number} */ half) =>
    clamp(place, left - 14 + half, right + 30 - half);
  const under = floor + (hand.isNarrow ? 30 : 38);
  return [
    words(
      left - 8,
      hand.isNarrow ? flag - 19 : 14,
      drops > 1 ? `3. Sketched ÷ true, in ${drops} directions` : "3. The ratio: sketched ÷ true",
      "bold",
    ),
    group({}, histogram(hand, counts, unit)),
    line(left, floor, right + 3 * pitch, floor),
    line(at(1), top - 4, at(1), floor + 5, {
      stroke: GREY,
      "stroke-width": 1.5,
      "stroke-dasharray": "5 3",
    }),
    upTo(5).map((k) =>
      words(at((k * most) / 4), floor + 15, brief((k * most) / 4), "middle small", GREY),
    ),
    counts[BINS + 2] > 0 && words(right + 9, floor + 15, "more", "small", GREY),
    words(at(1) + (hand.state.p === 1 ? 10 : -8), under, "← too short", "end small bold", PURPLE),
    words(at(1) + (hand.state.p === 1 ? 22 : 8), under, "too long →", "small bold", RED),
    !Number.isNaN(ratio) && [
      line(at(ratio), flag + 10, at(ratio), floor, { stroke: INK, "stroke-width": 2 }),
      words(
        inside(at(ratio), found ? 120 : 65),
        flag,
        `${falling === undefined ? "ratio at x" : "next ratio"}: ${formatNumber(ratio)}${found}`,
        "middle bold halo",
      ),
    ],
    falling !== undefined &&
      dot(
        at(ratio),
        flag + 12 + (floor - unit * counts[binOf(ratio)] - flag - 16) * hand.player.motion ** 2,
        6,
        { fill: colourOf(ratio), stroke: PAPER },
      ),
    net > 0
      ? netMarks(hand, plane)
      : drops > 0 &&
        words(
          (left + right) / 2,
          under + (hand.isNarrow ? 17 : 24),
          plane.low > 1e-9
            ? "no direction vanishes"
            : `${plane.high > 1e-9 ? "one" : "every"} direction vanishes`,
          "middle bold",
          plane.low > 1e-9 ? GREEN : RED,
        ),
  ];
};

/** @type {(hand: Hand) => Marks} */
const draw = (hand) => {
  const [plane, at] = [planeOf(hand), placesOf(hand)];
  const { r, net, drops, x } = hand.state;
  const falling = hand.player.isPlaying ? hand.given.angles[drops] : undefined;
  const measured = falling === undefined ? x : plane.onBall(falling);
  const rows = {
    label: "Rows in the sketch",
    text: `Sketch rows: r = ${r}`,
    stops: upTo(plane.rows).map((k) => k + 1),
  };
  const nets = {
    label: "Directions in the net",
    text: net ? `Check only ${net} directions` : "Drag to check only a few",
    stops: NETS,
  };
  return [
    group({}, planeMarks(hand, plane, falling)),
    group({}, barMarks(hand, plane, measured), lengthMarks(hand, plane, measured)),
    group({}, pileMarks(hand, plane, falling)),
    slider(hand, "r", at.rows, rows),
    (net > 0 || hand.mayChange("net")) && slider(hand, "net", at.net, nets),
  ];
};

/** @type {import("../ui/scenes/stage.js").Scene<State, Hand["given"]>} */
export default {
  size: { wide: [960, 412], narrow: [360, 456] },
  draw,
  controls: (hand) => [
    choice(hand, "p", "Norm", [
      [2, "ℓ₂"],
      [1, "ℓ₁"],
    ]),
    choice(hand, "kind", "Sketch", [
      ["mix", "Mix rows"],
      ["pick", "Pick rows"],
    ]),
    choice(hand, "table", "Matrix", [
      ["even", "Even A"],
      ["spiked", "Spiked A"],
    ]),
    player(hand),
    drawAgain(hand),
  ],
  steps: ({ state, given }) => ({
    name: "drops",
    last: given.angles.length,
    seconds: Math.max(0.015, 1.1 * 0.82 ** state.drops),
  }),
  numbers: (hand) => {
    const plane = planeOf(hand);
    const { low, high } = plane;
    const { seen, proved } = checkNet(plane, hand.state.net || 1);
    return {
      ratio: plane.ratio(hand.state.x),
      low,
      high,
      kappa: low ? high / low : Infinity,
      seen,
      proved,
    };
  },
  ghost: (before, hand) => {
    const [earlier, now] = [planeOf(before), planeOf(hand)];
    const [{ right, top }, { at }] = [placesOf(hand).pile, axisOf(hand)];
    const isSame = `${earlier.SA} ${before.state.p}` === `${now.SA} ${hand.state.p}`;
    const [was, is] = [earlier.ratio(before.state.x), now.ratio(hand.state.x)];
    // Only what the earlier picture showed: its range of ratios, or else its one x.
    const isRange = !isSame && before.state.drops > 0;
    const [low, high] = (isRange ? [earlier.low, earlier.high] : [was, was]).map(at);
    const y = top - 11;
    const isCrossed = at(is) >= high && at(is) < high + 52;
    return [
      !isSame && clipped(hand, path(ball(hand, earlier, earlier.SA))),
      (isRange || (was !== is && !Number.isNaN(was))) && [
        path(
          `M${low} ${y - 6}v${isRange ? 12 : placesOf(hand).pile.floor - y + 6}M${low} ${y}H${high}m0 -6v12`,
        ),
        words(
          Math.min(isCrossed && isRange ? at(is) + 5 : isCrossed ? low - 48 : high + 5, right - 12),
          y,
          "before",
          "small halo",
          GREY,
        ),
      ],
    ];
  },
};

// Two lines through points that can be dragged, and the lines of samples of them.

import { choice, drawAgain, player, slider } from "../ui/scenes/controls.js";
import {
  BLUE,
  box,
  brief,
  clamp,
  dot,
  FAINT,
  GREEN,
  GREY,
  ghostKey,
  group,
  INK,
  line,
  mark,
  PAPER,
  PURPLE,
  path,
  RED,
  upTo,
  words,
} from "../ui/scenes/marks.js";
import { remembered } from "../ui/scenes/memory.js";
import { bestLine, heightAt, importanceOf, isUpright, lossOf, sampleOf } from "./lines.js";

/**
 * @typedef {{points: number[], count: number, sample: string, loss: string, size: number, draws: number}} State
 * @typedef {{cloud: number[][], tickets: number[][], trend: number[], good: number}} Given
 * @typedef {import("../ui/scenes/stage.js").Hand<State, Given>} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Place
 * @typedef {import("./lines.js").Point} Point
 * @typedef {import("./lines.js").Line} Line
 */

const GONE = -1;
const SIZES = upTo(19).map((i) => i + 2);
const WIDE = {
  ...{ left: 14, right: 770, top: 30, bottom: 400, swell: 30 },
  ...{ bin: [794, 364, 956, 400], slider: { left: 804, right: 940, y: 326 } },
};
/** @type {typeof WIDE} */
const NARROW = {
  ...{ left: 8, right: 352, top: 28, bottom: 348, swell: 21 },
  ...{ bin: [216, 362, 352, 398], slider: { left: 16, right: 180, y: 388 } },
};

const placesOf = (/** @type {Hand} */ hand) => {
  const at = hand.isNarrow ? NARROW : WIDE;
  const [across, up] = [(at.right - at.left) / 100, (at.bottom - at.top) / 100];
  const X = (/** @type {number} */ x) => at.left + across * x;
  const Y = (/** @type {number} */ y) => at.bottom - up * y;
  return { ...at, across, up, X, Y };
};

/** @type {(state: State) => Map<number, number[]>} */
const editsOf = ({ points }) =>
  new Map(upTo(points.length / 3).map((i) => [points[3 * i], points.slice(3 * i + 1, 3 * i + 3)]));

/** @type {(hand: Hand, number: number, place: number[]) => void} */
const put = (hand, number, place) => {
  const edits = editsOf(hand.state).set(number, place);
  if (place[0] === GONE && number > hand.state.count) edits.delete(number);
  hand.set({ points: [...edits].flat(2) });
};

const colourOf = (/** @type {boolean} */ isGood) => (isGood ? BLUE : PURPLE);
const importanceName = (/** @type {number} */ p) => (p === 1 ? "Lewis weight" : "leverage");

const onGrid = (/** @type {number[]} */ place) => place.map((v) => Math.round(clamp(v, 0, 100)));

const work = remembered((/** @type {Hand} */ { state, given }) => {
  const places = new Map(given.cloud.slice(0, state.count).map((place, i) => [i + 1, place]));
  const points = [...new Map([...places, ...editsOf(state)])]
    .map(([number, [x, y]]) => ({ number, x, y, weight: 1 }))
    .filter(({ x }) => x !== GONE)
    .sort((a, b) => a.number - b.number);
  const p = state.loss === "l1" ? 1 : 2;
  const [l1, squares] = [bestLine(points, 1), bestLine(points, 2)];
  const importance = importanceOf(points, p);
  const largest = Math.max(...importance);
  const top = points[importance.findIndex((score) => score >= largest - 1e-6)];
  const scores = state.sample === "importance" ? importance : points.map(() => 1);
  const limit = given.good * lossOf(points, p === 1 ? l1 : squares, p) + 1e-6;
  const samples = given.tickets.slice(0, state.sample === "none" ? 0 : state.draws).map((row) => {
    const sample = sampleOf(points, scores, row, state.size);
    const [fit, numbers] = [bestLine(sample, p), sample.map(({ number }) => number)];
    return { fit, numbers, isGood: lossOf(points, fit, p) <= limit };
  });
  const kept = samples.filter(({ numbers }) => numbers.includes(top.number)).length;
  const good = samples.filter(({ isGood }) => isGood).length;
  return { points, p, l1, squares, importance, largest, top, samples, kept, good };
});

/**
 * Where a line enters the frame and where it leaves.
 * @type {(hand: Hand, fit: Line) => [number, number, number, number]}
 */
const ends = (hand, fit) => {
  const { X, Y } = placesOf(hand);
  const edges =
    Math.abs(fit.slope) < 1e-9 ? [0, 100] : [0, 100].map((y) => (y - fit.intercept) / fit.slope);
  const [from, to] = edges.map((x) => clamp(x, 0, 100)).sort((a, b) => a - b);
  const height = (/** @type {number} */ x) => Y(clamp(heightAt(fit, x), 0, 100));
  return [X(from), height(from), X(to), height(to)];
};

/** @type {(hand: Hand, point: Point, score: number) => Marks} */
const pointMarks = (hand, { number, x, y }, score) => {
  const { X, Y, across, up, swell, bin } = placesOf(hand);
  const { samples, points } = work(hand);
  const latest = samples.at(-1);
  const picked = latest?.numbers.includes(number) && colourOf(latest.isGood);
  const radius = Math.max(3, swell * Math.sqrt(score));
  const remove = () => points.length > 2 && put(hand, number, [GONE, 0]);
  let isBinned = false;
  const handle = {
    sets: "points",
    label: `Point ${number}. Arrows move it, and Delete removes it`,
    value: { now: y, low: 0, high: 100, text: `x ${x}, y ${y}` },
    drag: (/** @type {Place} */ at, /** @type {Place} */ from) => {
      isBinned = at.x > bin[0] && at.y > bin[1];
      put(hand, number, onGrid([x + (at.x - from.x) / across, y - (at.y - from.y) / up]));
    },
    drop: () => isBinned && remove(),
    nudge: (/** @type {number} */ right, /** @type {number} */ rise) =>
      put(hand, number, onGrid([x + right, y + rise])),
    remove,
  };
  const isAlone = points.every(
    (other) => other.number === number || Math.hypot(other.x - x, other.y - y) > 8,
  );
  const look = { fill: picked || PAPER, stroke: picked || INK };
  return group(
    { key: `${number}`, handle },
    dot(X(x), Y(y), isAlone ? 22 : 8, { fill: "transparent" }),
    dot(X(x), Y(y), radius, { ...look, "stroke-width": isAlone ? 3 : 1.5 }),
  );
};

/**
 * The frame. A tap on it adds a point, which is then the next stop for the Tab key.
 * @type {(hand: Hand) => Marks}
 */
const frame = (hand) => {
  const { left, right, top, bottom, across, up } = placesOf(hand);
  const taken = new Set(work(hand).points.map(({ number }) => number));
  const free = upTo(hand.given.tickets[0].length + 1).filter((n) => n && !taken.has(n));
  const number = free.find((n) => n > Math.max(...taken)) ?? free.at(-1);
  const tap = (/** @type {Place} */ { x, y }) =>
    number && put(hand, number, onGrid([(x - left) / across, (bottom - y) / up]));
  return group(
    { key: "frame", handle: { sets: "points", label: "Add a point", tap } },
    box(left, top, right, bottom, { fill: "transparent", stroke: FAINT, "stroke-width": 1.5 }),
  );
};

/** @type {(hand: Hand) => {fit: Line, name: string, colour: string}[]} */
const fitsInSight = (hand) => {
  const { l1, squares, p } = work(hand);
  const both = [
    { fit: l1, name: "ℓ₁ line", colour: GREEN },
    { fit: squares, name: "least squares", colour: RED },
  ];
  return hand.state.sample === "none" ? both : [both[p - 1]];
};

/** @type {(hand: Hand) => Marks} */
const lineLabels = (hand) => {
  const { right, top, bottom, slider: below } = placesOf(hand);
  const fits = fitsInSight(hand)
    .map((each) => ({ ...each, end: ends(hand, each.fit) }))
    .sort((a, b) => a.end[3] - b.end[3]);
  const [gap, lowest] = hand.isNarrow ? [18, bottom - 10] : [42, below.y - 66];
  let above = top + 10 - gap;
  return fits.map(({ fit, name, colour, end }, k) => {
    const wanted = hand.isNarrow ? end[3] + (k || fits.length === 1 ? 22 : -18) : end[3];
    const y = clamp(wanted, above + gap, lowest - gap * (fits.length - 1 - k));
    above = y;
    const text = hand.state.sample === "none" ? name : `${name}, all points`;
    if (hand.isNarrow) return words(Math.max(end[2], 160) - 4, y, text, "end bold halo", colour);
    return [
      end[2] > right - 1 && line(right, end[3], right + 12, y, { stroke: colour }),
      words(right + 16, y, text, "bold", colour),
      words(right + 16, y + 19, `slope ${brief(fit.slope)}`, "small", colour),
    ];
  });
};

/**
 * Names for the point that is furthest off the ℓ₁ line, and for the one that is furthest out.
 * @type {(hand: Hand) => Marks}
 */
const pointLabels = (hand) => {
  const { X, Y, swell } = placesOf(hand);
  const { points, l1, squares, top, largest, importance, p, samples, kept } = work(hand);
  const off = points.map(({ x, y }) => Math.abs(y - heightAt(l1, x)));
  const worst = points[off.indexOf(Math.max(...off))];
  const beside = (/** @type {Point} */ point, /** @type {string[]} */ texts) => {
    const side = point.x > 55 ? -1 : 1;
    const x = X(point.x) + side * (swell * Math.sqrt(importance[points.indexOf(point)]) + 9);
    const y = Y(clamp(point.y, 5, 95)) - 9 * (texts.length - 1);
    return texts.map((text, i) =>
      words(x, y + 18 * i, text, `halo ${i ? "small" : "bold"} ${side < 0 ? "end" : ""}`),
    );
  };
  const weight = `${importanceName(p)} ${brief(largest)}`;
  const isFar = largest > 8 / points.length;
  if (samples.length) {
    return isFar && beside(top, [`kept in ${kept} of ${samples.length} samples`, weight]);
  }
  const isOff = Math.max(...off) > 22;
  const [x, y] = [X(worst.x), Y(clamp(heightAt(squares, worst.x), 0, 100))];
  const pull = Math.sign(Y(worst.y) - y);
  const isPulled = Math.abs(squares.slope - l1.slope) > 0.08 && hand.state.sample === "none";
  return [
    isOff &&
      isPulled && [
        line(x, y, x, Y(worst.y), { stroke: RED, "stroke-width": 2, "stroke-dasharray": "5 4" }),
        path(`M${x - 7} ${y + 16 * pull}h14l-7 ${13 * pull}Z`, { fill: RED }),
        words(
          x + (worst.x > 55 ? -10 : 10),
          (y + Y(worst.y)) / 2,
          "pulls least squares",
          `halo ${worst.x > 55 ? "end" : ""}`,
          RED,
        ),
      ],
    isFar && beside(top, ["far to the side", weight]),
    isOff && !(isFar && worst === top) && beside(worst, ["outlier"]),
  ];
};

/** @type {(hand: Hand) => Marks | string} */
const narration = (hand) => {
  const { points, samples, good } = work(hand);
  if (isUpright(points)) return "All x are equal, so any slope fits. We draw 0.";
  if (hand.state.sample === "none") {
    return hand.mayChange("points") ? "Drag any point. Tap an empty place to add one." : "";
  }
  const counted = (/** @type {number} */ count, /** @type {string} */ what) =>
    `${count} ${what}${count === 1 ? "" : "s"}`;
  const how =
    hand.state.sample === "uniform"
      ? counted(samples.length, "uniform sample")
      : `${counted(samples.length, "sample")} by importance`;
  const limit = `within ${Math.round(100 * (hand.given.good - 1))}% of the least loss`;
  return [
    mark("tspan", { class: "bold", fill: INK }, `${how}: `),
    mark("tspan", { class: "bold", fill: BLUE }, counted(good, "good line")),
    mark("tspan", {}, hand.isNarrow ? ", " : ` (${limit}), `),
    mark("tspan", { class: "bold", fill: PURPLE }, `${samples.length - good} poor`),
  ];
};

/** What the circles say, in the frame's emptiest corner. */
const keyOf = (/** @type {Hand} */ hand) => {
  const { left, bottom } = placesOf(hand);
  const { samples, p } = work(hand);
  const texts = [
    `${hand.isNarrow ? "size:" : "bigger: more"} ${importanceName(p)}`,
    ...(samples.length ? ["in the latest sample"] : []),
  ];
  const [x, y] = [left + 8, (/** @type {number} */ k) => bottom - 13 - 18 * k];
  const latest = colourOf(samples.at(-1)?.isGood ?? true);
  const marks = texts.map((text, k) => [
    dot(x + 9, y(k), 5, { fill: k ? latest : "none", stroke: k ? latest : GREY }),
    words(x + 22, y(k), text, "small halo", GREY),
  ]);
  return { marks, x, above: y(texts.length) };
};

/** @type {(hand: Hand) => Marks} */
const draw = (hand) => {
  const at = placesOf(hand);
  const { points, importance, samples } = work(hand);
  const { sample, size, count } = hand.state;
  const [intercept, slope] = hand.given.trend;
  const [x1, y1, x2, y2] = at.bin;
  const trend = { intercept, slope };
  const [x, y] = [
    at.X(hand.isNarrow ? 50 : 60),
    at.Y(heightAt(trend, hand.isNarrow ? 50 : 60)) - 22,
  ];
  const tilt = (-Math.atan((slope * at.up) / at.across) * 180) / Math.PI;
  return [
    words(at.left, 12, narration(hand), "", GREY),
    group(
      { key: "lines" },
      count > 2 &&
        sample === "none" && [
          line(...ends(hand, trend), { stroke: FAINT, "stroke-width": hand.isNarrow ? 16 : 22 }),
          group(
            { transform: `rotate(${tilt} ${x} ${y})` },
            words(x, y, "true trend", "middle small", GREY),
          ),
        ],
      samples.map(({ fit, isGood }, k) => {
        const isLatest = k === samples.length - 1;
        const look = { "stroke-width": isLatest ? 2.5 : 1.5, opacity: isLatest ? 1 : 0.4 };
        return line(...ends(hand, fit), { stroke: colourOf(isGood), ...look });
      }),
      fitsInSight(hand).map(({ fit, colour }, k) =>
        line(...ends(hand, fit), { stroke: colour, "stroke-width": k ? 3.5 : 4.5 }),
      ),
      keyOf(hand).marks,
      lineLabels(hand),
      pointLabels(hand),
    ),
    frame(hand),
    group(
      { key: "points" },
      points.map((point, i) => pointMarks(hand, point, importance[i])).reverse(),
    ),
    hand.mayChange("points") && [
      box(x1, y1, x2, y2, { fill: "none", stroke: GREY, "stroke-dasharray": "4 4", rx: 8 }),
      words((x1 + x2) / 2, (y1 + y2) / 2, "drop here to remove", "middle small", GREY),
    ],
    sample !== "none" &&
      slider(hand, "size", at.slider, {
        label: "Points in a sample",
        text: `${size} points a sample`,
        stops: SIZES,
      }),
  ];
};

/** @type {import("../ui/scenes/stage.js").Scene<State, Given>} */
export default {
  size: { wide: [960, 412], narrow: [360, 408] },
  draw,
  controls: (hand) => [
    choice(hand, "sample", "Sampling", [
      ["none", "All points"],
      ["uniform", "Uniform sample"],
      ["importance", "By importance"],
    ]),
    hand.state.sample !== "none" && [
      choice(hand, "loss", "Line fitted to a sample", [
        ["squares", "Squares"],
        ["l1", "ℓ₁"],
      ]),
      player(hand),
    ],
    drawAgain(hand),
  ],
  steps: ({ state, given }) => ({
    name: "draws",
    last: given.tickets.length,
    seconds: state.draws < 5 ? 0.7 : 0.2,
  }),
  numbers: (hand) => {
    const { squares, l1, largest, kept, good } = work(hand);
    return { squares: squares.slope, l1: l1.slope, largest, kept, good };
  },
  ghost: (before, hand) => {
    const { X, Y } = placesOf(hand);
    const now = work(hand).points;
    const moved = work(before).points.filter(
      ({ x, y }) => !now.some((q) => q.x === x && q.y === y),
    );
    const fans = work(before)
      .samples.map(({ fit }) => fit)
      .sort((a, b) => a.slope - b.slope);
    const fits = fans.length
      ? [fans[0], fans[fans.length - 1]]
      : fitsInSight(before).map(({ fit }) => fit);
    const { x, above } = keyOf(hand);
    return [
      ghostKey(x, above, fans.length ? "before: the outermost lines" : "before"),
      fits.map((fit) => line(...ends(hand, fit))),
      moved.map(({ x, y }) => dot(X(x), Y(y), 8)),
    ];
  },
};

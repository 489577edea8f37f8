// Size classes meet sampling levels, and each class finds one level that measures it.

import { drawAgain, player, slider } from "../ui/scenes/controls.js";
import {
  BLUE,
  box,
  clamp,
  FAINT,
  formatNumber,
  GREEN,
  GREY,
  ghostKey,
  group,
  INK,
  knob,
  line,
  path,
  RED,
  sum,
  upTo,
  words,
} from "../ui/scenes/marks.js";
import { remembered } from "../ui/scenes/memory.js";

/**
 * @typedef {"giants" | "middling" | "crowd"} Name
 * @typedef {Record<Name, number[]> & {thinning: number, stage: number}} State
 * @typedef {{name: Name, start: number, room: number, sizes: number[]}} Class
 * @typedef {{classes: Class[], signs: number[], buckets: number[][], lasts: number[][], order: number[], width: number, thinnings: number[], fair: number[]}} Given
 * @typedef {import("../ui/scenes/stage.js").Hand<State, Given>} Hand
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Point
 */

const LEVELS = 3;
const MOST_BARS = 400; // more would not look different
const MOST = 4000; // entries that fill a column's width
const FULL_METER = 2;
const TITLES = { giants: "giants", middling: "middling", crowd: "in the crowd" };
const WIDE = {
  ...{
    left: 176,
    pitch: 262,
    pad: 10,
    floor: 76,
    tall: 4.8,
    top: 88,
    row: 108,
    label: 0,
    half: 34,
  },
  ...{ meter: 80, dots: 1, slider: { left: 12, right: 150, y: 58 } },
};
/** @type {typeof WIDE} */
const NARROW = {
  ...{ left: 0, pitch: 120, pad: 5, floor: 70, tall: 3.3, top: 76, row: 106, label: 20, half: 24 },
  ...{ meter: 106, dots: 0.62, slider: { left: 16, right: 344, y: 428 } },
};

const placesOf = (/** @type {Hand} */ hand) => {
  const at = hand.isNarrow ? NARROW : WIDE;
  const X = (/** @type {number} */ k) => at.left + k * at.pitch + at.pad;
  const Y = (/** @type {number} */ level) => at.top + level * at.row + at.label;
  return { ...at, X, Y, inner: at.pitch - 2 * at.pad - 4, height: at.row - at.label - 4 };
};

/** For each class, and each level: the entries of either sign in each bucket, and what is left. */
const work = remembered((/** @type {Hand} */ { state, given }) =>
  given.classes.map(({ name, start }) => {
    const [count, size] = state[name];
    const cells = upTo(LEVELS).map((level) => {
      const buckets = upTo(given.width).map(() => [0, 0]);
      for (let i = start; i < start + count; i++) {
        if (given.lasts[level][i] < state.thinning) continue;
        buckets[given.buckets[level][i]][Number(given.signs[i] < 0)]++;
      }
      const [kept, weight] = [sum(buckets.flat()), state.thinning ** level];
      const left = sum(buckets.map(([plus, minus]) => Math.abs(plus - minus)));
      return { buckets, kept, left, weight, share: count ? (left * weight) / count : 1 };
    });
    const errors = cells.map(({ share }) => Math.abs(share - 1));
    const best = errors.findIndex((error) => error <= Math.min(...errors) + 1e-9);
    return { count, size, cells, best };
  }),
);

/**
 * A class as bars, with a corner to drag. Before it is sorted, its bars lie among the others'.
 * @type {(hand: Hand, k: number) => Marks}
 */
const classMarks = (hand, k) => {
  const { X, inner, floor, tall } = placesOf(hand);
  const { name, start, room, sizes } = hand.given.classes[k];
  const { count, size } = work(hand)[k];
  const { order } = hand.given;
  const sorted = clamp(hand.state.stage + hand.player.motion, 0, 1);
  const [width, height] = [inner * Math.cbrt(count / MOST), tall * Math.cbrt(size)];
  const drawn = Math.min(count, MOST_BARS);
  const bars = upTo(drawn).map((i) => {
    const mixed = X(0) + ((X(2) + inner - X(0)) * order[start + i]) / order.length;
    const x = mixed + sorted * (X(k) + (width * (i + 0.5)) / drawn - mixed);
    return `M${x.toFixed(1)} ${floor}v${-height.toFixed(1)}`;
  });
  const reshape = (/** @type {number} */ many, /** @type {number} */ large) =>
    hand.set({
      [name]: [Math.round(clamp(many, 0, room)), Math.round(clamp(large, sizes[0], sizes[1]))],
    });
  const handle = {
    sets: name,
    label: `The ${name}: across for how many, up for how large`,
    value: { now: count, low: 0, high: room, text: `${count} of size ${size}` },
    drag: (/** @type {Point} */ at, /** @type {Point} */ from) =>
      reshape(
        MOST * ((width + at.x - from.x) / inner) ** 3,
        (Math.max(0, height + from.y - at.y) / tall) ** 3,
      ),
    nudge: (/** @type {number} */ right, /** @type {number} */ up) =>
      reshape(count + right * Math.ceil(room / 100), size + up * Math.ceil(sizes[1] / 40)),
  };
  const title = `${formatNumber(count)} ${TITLES[name]}`;
  const thick = clamp((0.6 * width) / (drawn || 1), 0.6, 4);
  return [
    path(bars.join(""), { stroke: GREY, "stroke-width": thick }),
    sorted === 1 && [
      hand.isNarrow
        ? [words(X(k), 8, title, "bold"), words(X(k), 24, `of size ${size}`, "small", GREY)]
        : words(X(k), 11, `${title}, of size ${size}`, "bold"),
      group(
        { key: name, handle },
        knob(X(k) + width, floor - height, INK, 20),
        !k &&
          words(
            X(k) + width + 13,
            floor - height,
            hand.isNarrow ? "drag" : "drag for more, or larger",
            "small hint",
            GREY,
          ),
      ),
    ],
  ];
};

/**
 * One dot an entry: plus above the line, minus below. Those that cancel are grey.
 * @type {(hand: Hand, k: number, level: number) => Marks}
 */
const bucketMarks = (hand, k, level) => {
  const { X, Y, inner, half, dots } = placesOf(hand);
  const { size, cells } = work(hand)[k];
  const { buckets, weight } = cells[level];
  const [y, step] = [Y(level) + half + 4, inner / buckets.length];
  const least = Math.min(6, half / Math.max(1, ...buckets.flat())); // a few small entries still show
  const across = dots * clamp(2.4 * (size * weight) ** 0.2, least, 13);
  const pitch = Math.min(across + 0.6, (half - 2) / Math.max(1, ...buckets.flat()));
  const trails = ["", "", ""]; // plus, minus, cancelled
  buckets.forEach((counts, b) => {
    const x = (X(k) + (b + 0.5) * step).toFixed(1);
    counts.forEach((count, side) => {
      const at = (/** @type {number} */ i) =>
        (y + (side ? 1 : -1) * (1 + (i + 0.5) * pitch)).toFixed(1);
      const run = (/** @type {number} */ from, /** @type {number} */ to) =>
        // Dots that would merge are drawn as one stroke.
        pitch < 1 && from < to
          ? `M${x} ${at(from)}V${at(to - 1)}`
          : upTo(to - from)
              .map((i) => `M${x} ${at(from + i)}h0`)
              .join("");
      const cancelled = Math.min(...counts);
      trails[2] += run(0, cancelled);
      trails[side] += run(cancelled, count);
    });
  });
  const look = { "stroke-width": across, "stroke-linecap": "round" };
  const walls = upTo(buckets.length + 1).map((b) => `M${X(k) + b * step} ${y - 4}v8`);
  return [
    path(`M${X(k)} ${y}h${inner}${walls.join("")}`, { stroke: GREY, opacity: 0.4 }),
    path(trails[2], { ...look, stroke: GREY, opacity: 0.45 }),
    path(trails[0], { ...look, stroke: BLUE }),
    path(trails[1], { ...look, stroke: RED }),
  ];
};

/** @type {(hand: Hand, k: number, level: number, share: number) => [number, number, number, number]} */
const meter = (hand, k, level, share) => {
  const { X, Y, height, meter: width } = placesOf(hand);
  const [y, half] = hand.isNarrow ? [Y(level) + height - 24, 3] : [Y(level) + height - 15, 6];
  return [X(k), y - half, X(k) + (width * Math.min(share, FULL_METER)) / FULL_METER, y + half];
};

/** @type {(hand: Hand, k: number, level: number) => Marks} */
const cell = (hand, k, level) => {
  const { X, Y, inner, pad, height } = placesOf(hand);
  const { count, cells, best } = work(hand)[k];
  const { kept, left, share } = cells[level];
  const [low, high] = hand.given.fair;
  const isBest = count > 0 && level === best && share >= low && share <= high;
  const found = `${formatNumber(Math.round(100 * share))}%`;
  const why = share > high ? ": too much" : share < low && left < 0.7 * kept ? ": cancels" : "";
  const verdict = kept
    ? `finds ${share < low ? "only " : ""}${found}${hand.isNarrow ? "" : why}`
    : `finds none${hand.isNarrow ? "" : ": missed"}`;
  const [colour, truth] = [isBest ? GREEN : GREY, meter(hand, k, level, 1)];
  const text = count ? verdict : "no entries";
  return [
    box(X(k) - pad + 1, Y(level), X(k) + inner + pad - 1, Y(level) + height, {
      rx: 8,
      fill: isBest ? GREEN : "none",
      "fill-opacity": 0.08,
      stroke: isBest ? GREEN : FAINT,
      "stroke-width": isBest ? 2.5 : 1,
    }),
    bucketMarks(hand, k, level),
    count > 0 && [
      box(...truth, { fill: FAINT }),
      box(...meter(hand, k, level, share), { fill: colour }),
      line(truth[2], truth[1] - 3, truth[2], truth[3] + 3, { stroke: INK, "stroke-width": 2 }),
      !level &&
        !k &&
        share >= low &&
        words(
          truth[2] + 5,
          (truth[1] + truth[3]) / 2,
          hand.isNarrow ? "true" : "true sum",
          "small halo",
          GREY,
        ),
    ],
    hand.isNarrow
      ? words(X(k), Y(level) + height - 10, text, "bold", isBest ? GREEN : INK)
      : words(X(k) + inner, Y(level) + height - 15, text, "end bold", isBest ? GREEN : INK),
  ];
};

/** @type {(hand: Hand, level: number) => Marks} */
const levelMarks = (hand, level) => {
  const y = placesOf(hand).Y(level);
  const weight = hand.state.thinning ** level;
  const keeps = level ? `keeps 1 in ${weight}` : "keeps every entry";
  const then = level ? `and scales it × ${weight}` : `in ${hand.given.width} buckets`;
  const opacity = clamp(hand.state.stage + hand.player.motion - level - 1, 0, 1);
  return (
    opacity > 0 &&
    group(
      { opacity },
      hand.isNarrow
        ? words(2, y - 10, `Level ${level} ${keeps} ${then}`, "small bold")
        : [
            words(4, y + 16, `Level ${level}`, "bold large"),
            words(4, y + 40, keeps, "bold"),
            words(4, y + 60, then, "", GREY),
            !level && words(4, y + 79, "a dot is an entry, + or −;", "small", GREY),
            !level && words(4, y + 95, "grey pairs cancel", "small", GREY),
          ],
      hand.given.classes.map((_, k) => group({}, cell(hand, k, level))),
    )
  );
};

/** @type {(hand: Hand) => Marks} */
const draw = (hand) => [
  hand.state.stage > 2 &&
    slider(hand, "thinning", placesOf(hand).slider, {
      label: "Sampling rate",
      text: `Sampling rate: 1 in ${hand.state.thinning}`,
      stops: hand.given.thinnings,
    }),
  hand.given.classes.map((_, k) => group({}, classMarks(hand, k))),
  !hand.state.stage &&
    words(placesOf(hand).X(0), 11, "One vector, with entries of three sizes", "bold"),
  upTo(LEVELS).map((level) => levelMarks(hand, level)),
];

/** @type {import("../ui/scenes/stage.js").Scene<State, Given>} */
export default {
  size: { wide: [960, 412], narrow: [360, 446] },
  draw,
  controls: (hand) => [player(hand), drawAgain(hand)],
  steps: () => ({ name: "stage", last: LEVELS + 1, seconds: 1.4 }),
  numbers: (hand) => {
    const [giants, , crowd] = work(hand).map(({ cells }) => cells.map(({ share }) => share));
    return {
      giants_first: giants[0],
      giants_last: giants[2],
      crowd_first: crowd[0],
      crowd_last: crowd[2],
    };
  },
  ghost: (before, hand) => {
    const shown = Math.max(0, Math.min(before.state.stage, hand.state.stage) - 1);
    const changed = work(before).flatMap(({ count, cells }, k) =>
      cells.slice(0, count ? shown : 0).flatMap(({ share }, level) => {
        const [left, top, right, bottom] = meter(hand, k, level, share);
        const isSame = share === work(hand)[k].cells[level].share;
        return isSame ? [] : box(left, top - 3, right, bottom + 3);
      }),
    );
    const { Y } = placesOf(hand);
    const key = hand.isNarrow
      ? ghostKey(298, Y(0) - 10)
      : ghostKey(4, shown > 1 ? Y(shown) - 19 : Y(1) + 10);
    return changed.length > 0 && [changed, key];
  },
};

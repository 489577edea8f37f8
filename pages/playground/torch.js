// A torch swung at a wall, with the mean and the median of where it lands.

import { slider } from "../ui/scenes/controls.js";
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
  PURPLE,
  path,
  RED,
  rounded,
  through,
  upTo,
  words,
} from "../ui/scenes/marks.js";
import { remembered } from "../ui/scenes/memory.js";
import { pile, skyline } from "./piles.js";

/**
 * @typedef {import("./cauchy.js").Hand} Hand
 * @typedef {{size: number, mean: number, median: number}[]} History
 * @typedef {import("../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../ui/scenes/marks.js").Point} Point
 */

const [MOST_AIM, BEAMS, REACH, BINS] = [89.99, 60, 5, 41];
const TICKS = [0.3, 1, 3, 10, 30, 100, 300, 1000, 3000];
const RADIANS = Math.PI / 180;
const STOPS = [
  ...upTo(10),
  ...upTo(9).map((i) => 10 + 10 * i),
  ...upTo(19).map((i) => 100 + 50 * i),
];
const WIDE = {
  ...{
    middle: 272,
    unit: 53,
    wall: 232,
    pile: 170,
    arm: 34,
    slider: { left: 130, right: 414, y: 388 },
  },
  chart: { left: 604, right: 862, top: 48, bottom: 362 },
};
/** @type {typeof WIDE} */
const NARROW = {
  ...{
    middle: 180,
    unit: 35,
    wall: 112,
    pile: 84,
    arm: 22,
    slider: { left: 16, right: 344, y: 424 },
  },
  chart: { left: 28, right: 274, top: 226, bottom: 366 },
};
const placesOf = (/** @type {Hand} */ hand) => (hand.isNarrow ? NARROW : WIDE);

/** The mean and the median distance, up to and including each swing. */
const historyOf = (/** @type {number[]} */ places) => {
  const sorted = new Float64Array(places.length);
  let total = 0;
  return places.map((place, i) => {
    const size = Math.abs(place);
    let at = i;
    for (; at && sorted[at - 1] > size; at--) sorted[at] = sorted[at - 1];
    sorted[at] = size;
    total += size;
    return { size, mean: total / (i + 1), median: (sorted[i >> 1] + sorted[(i + 1) >> 1]) / 2 };
  });
};

/** @type {WeakMap<number[], History>} */
const histories = new WeakMap();

const wholeRuns = (/** @type {Hand} */ { given }) =>
  given.cauchy.map((places) => {
    const history = histories.get(places) ?? historyOf(places);
    histories.set(places, history);
    return history;
  });

/** Other runs, as far as this one has come. One run's mean may look settled by luck. */
const otherRuns = (/** @type {Hand} */ hand) =>
  wholeRuns(hand)
    .slice(1)
    .map((history) => history.slice(0, hand.state.swings));

/** Of a log axis that holds every run's mean, and stays put while the hand moves. */
const ticksOf = remembered((/** @type {Hand} */ hand) => {
  const most = Math.max(
    30,
    ...wholeRuns(hand).map((run) => Math.max(...run.map(({ mean }) => mean))),
  );
  return TICKS.filter((_, k) => !k || TICKS[k - 1] < most);
});

export const swung = remembered((/** @type {Hand} */ { state, given }) => {
  const places = [...given.cauchy[0].slice(0, state.swings), Math.tan(state.aim * RADIANS)];
  const history = historyOf(places);
  const { mean, median } = history[state.swings];
  return { places, history, mean, median, farthest: Math.max(...places.map(Math.abs)) };
});

/** @type {(hand: Hand, place: number) => Point} */
const beamEnd = (hand, place) => {
  const { middle, unit, wall } = placesOf(hand);
  const short = Math.min(1, REACH / Math.abs(place));
  return { x: middle + unit * place * short, y: wall + unit * (1 - short) };
};

/** @type {(hand: Hand) => Marks} */
const wallMarks = (hand) => {
  const { middle, unit, wall, pile: height } = placesOf(hand);
  const { places, median } = swung(hand);
  const [left, right] = [middle - REACH * unit, middle + REACH * unit];
  const { counts, beyond } = pile(places, REACH, BINS);
  const brick = Math.min(height / 14, height / Math.max(...counts));
  const half = unit * Math.min(median, REACH);
  const top = wall - height - 6;
  const farthest = [Math.min(...places), Math.max(...places)];
  return [
    box(middle - half, top, middle + half, wall, { fill: GREEN, opacity: 0.14 }),
    words(middle, top - 11, `half land within ${formatNumber(median)}`, "middle bold", GREEN),
    path(
      skyline(
        counts.map((count) => count * brick),
        left,
        right,
        wall,
      ),
      { fill: BLUE },
    ),
    line(left, wall, right, wall, { stroke: INK, "stroke-width": 3 }),
    [-4, -2, 2, 4].map((x) =>
      words(middle + unit * x, wall + 12, brief(x), "middle small halo", GREY),
    ),
    words(left, wall + 12, "wall", "small halo bold"),
    beyond.map((count, side) => {
      const [x, align] = side ? [right, "end"] : [left, ""];
      const y = wall - (hand.isNarrow ? 48 : 66);
      return (
        count > 0 && [
          words(x, y, side ? `${count} more →` : `← ${count} more`, `${align} bold`, RED),
          words(x, y + 18, `landing out to ${formatNumber(farthest[side])}`, `${align} small`, RED),
        ]
      );
    }),
  ];
};

/** @type {(hand: Hand) => Marks} */
const torch = (hand) => {
  const { middle, unit, wall, arm } = placesOf(hand);
  const { aim, swings } = hand.state;
  const { places } = swung(hand);
  const [y, yours] = [wall + unit, places[swings]];
  const turn = (/** @type {number} */ to) =>
    hand.set({ aim: rounded(clamp(to, -MOST_AIM, MOST_AIM), 2) });
  const beam = (/** @type {number} */ place) => through([{ x: middle, y }, beamEnd(hand, place)]);
  const recent = places.slice(Math.max(0, swings - BEAMS), swings);
  const isSwinging = hand.player.isPlaying && swings > 0;
  const angle = isSwinging ? Math.atan(places[swings - 1]) / RADIANS : aim;
  const end = beamEnd(hand, yours);
  const handle = {
    sets: "aim",
    label: "Angle of the torch",
    value: { now: aim, low: -MOST_AIM, high: MOST_AIM, text: `${aim} degrees` },
    drag: (/** @type {Point} */ at) => turn(Math.atan2(at.x - middle, y - at.y) / RADIANS),
    nudge: (/** @type {number} */ right, /** @type {number} */ up) =>
      turn(Math.round(aim) + right + up),
  };
  const grip = Math.min(2.6 * arm, Math.hypot(end.x - middle, end.y - y));
  const [below, align] = hand.isNarrow ? [y + 34, "middle small"] : [y + 50, "middle"];
  return [
    path(recent.map(beam).join(""), { stroke: BLUE, opacity: 0.3 }),
    swings > 0 &&
      (isSwinging || swings < 20) &&
      path(beam(places[swings - 1]), { stroke: BLUE, "stroke-width": 3 }),
    path(beam(yours), { stroke: PURPLE, "stroke-width": 3.5 }),
    Math.abs(yours) <= REACH && dot(end.x, end.y, 5, { fill: PURPLE }),
    path(`M-11 0H11L6 ${0.35 * arm}V${arm}H-6V${0.35 * arm}Z`, {
      fill: INK,
      transform: `translate(${middle} ${y}) rotate(${angle})`,
    }),
    group(
      { key: "aim", handle },
      dot(middle, y, arm, { fill: "transparent" }),
      knob(middle + grip * Math.sin(aim * RADIANS), y - grip * Math.cos(aim * RADIANS), PURPLE, 22),
    ),
    words(
      middle,
      below,
      `your swing of the torch: ${brief(aim)}° lands at ${formatNumber(yours)}`,
      `${align} bold`,
      PURPLE,
    ),
  ];
};

/** @type {(hand: Hand) => (i: number, value: number) => Point} */
const chartScale = (hand) => {
  const { left, right, top, bottom } = placesOf(hand).chart;
  const [least, most] = [TICKS[0], Math.max(...ticksOf(hand))];
  return (i, value) => ({
    x: left + ((right - left) * i) / hand.given.cauchy[0].length,
    y:
      bottom -
      ((bottom - top) * Math.log(clamp(value, least, most) / least)) / Math.log(most / least),
  });
};

/** @type {(hand: Hand, history: History, name: "mean" | "median") => string} */
const curve = (hand, history, name) => {
  const at = chartScale(hand);
  const points = history.map((each, i) => at(i, each[name]));
  // Once there are many swings, only a leap needs more than one point in five.
  const isLeap = (/** @type {number} */ i) => Math.abs(points[i].y - points[i - 1].y) > 0.5;
  return through(
    points.filter((_, i) => i % 5 === 0 || i === points.length - 1 || isLeap(i) || isLeap(i + 1)),
  );
};

/**
 * Names the swing that moved the mean furthest, once the first few are past.
 * @type {(hand: Hand, run: History) => Marks}
 */
const leapMarks = (hand, run) => {
  const rises = run.map(({ mean }, i) => (i < 100 ? 0 : mean / run[i - 1].mean));
  const i = rises.indexOf(Math.max(...rises));
  if (rises[i] < 1.25) return null;
  // A phone has no room between the mean and the median.
  const { x, y } = chartScale(hand)(i, run[hand.isNarrow ? i : i - 1].mean);
  const text = `one swing lands ${formatNumber(run[i].size)} away ${hand.isNarrow ? "↓" : "↑"}`;
  return words(
    Math.max(x + 5, placesOf(hand).chart.left + 190),
    y + (hand.isNarrow ? -16 : 26),
    text,
    "end small bold halo",
    RED,
  );
};

/** @type {(hand: Hand) => Marks} */
const chart = (hand) => {
  const { left, right, top, bottom } = placesOf(hand).chart;
  const { history, mean, median } = swung(hand);
  const at = chartScale(hand);
  const [high, low] = [mean, median].map((value) => at(hand.state.swings, value));
  const others = otherRuns(hand);
  const lowY = Math.max(low.y, top + 20);
  return [
    words(
      left - 20,
      top - (hand.isNarrow ? 18 : 30),
      "Distance so far: this run, and three others",
      "bold",
    ),
    ticksOf(hand).map((value) => [
      line(left, at(0, value).y, right, at(0, value).y, { stroke: FAINT }),
      words(left - 6, at(0, value).y, brief(value), "end small", GREY),
    ]),
    [0, 500, 1000].map((i) =>
      words(
        at(i, 0).x,
        bottom + 13,
        `${formatNumber(i)}${i === 1000 ? " swings" : ""}`,
        "middle small",
        GREY,
      ),
    ),
    others.map((run) => [
      path(curve(hand, run, "median"), { stroke: GREEN, "stroke-width": 1.5, opacity: 0.5 }),
      path(curve(hand, run, "mean"), { stroke: RED, "stroke-width": 1.2, opacity: 0.4 }),
    ]),
    path(curve(hand, history, "median"), { stroke: GREEN, "stroke-width": 3 }),
    path(curve(hand, history, "mean"), {
      stroke: RED,
      "stroke-width": 2.5,
      "stroke-linejoin": "round",
    }),
    dot(low.x, low.y, 4, { fill: GREEN }),
    dot(high.x, high.y, 4, { fill: RED }),
    words(
      high.x + 7,
      Math.min(high.y, lowY - 18),
      `mean ${brief(mean, 1)}${mean > Math.max(...ticksOf(hand)) ? " ↑" : ""}`,
      "bold halo",
      RED,
    ),
    words(low.x + 7, lowY, `median ${brief(median)}`, "bold halo", GREEN),
    leapMarks(hand, history),
  ];
};

/** @type {(hand: Hand) => Marks} */
export const drawTorch = (hand) => [
  !hand.isNarrow &&
    words(placesOf(hand).middle, 18, "Where the light lands, at random angles", "middle bold"),
  group({ key: "torch" }, torch(hand)),
  group({}, wallMarks(hand)),
  group({}, chart(hand)),
  slider(hand, "swings", placesOf(hand).slider, {
    label: "Random swings",
    text: `${formatNumber(hand.state.swings)} random swing${hand.state.swings === 1 ? "" : "s"}, then yours`,
    stops: STOPS,
  }),
];

/** @type {(before: Hand, hand: Hand) => Marks} */
export const torchGhost = (before, hand) => {
  const { right } = placesOf(hand).chart;
  const Y = (/** @type {number} */ value) => chartScale(hand)(0, value).y;
  const now = [swung(hand).mean, swung(hand).median].map(Y);
  return [swung(before).mean, swung(before).median].map((value, k) => {
    const { x, y } = chartScale(hand)(before.state.swings, value);
    const hasRoom = now.every((other) => Math.abs(other - y) > 14);
    return (
      Math.abs(now[k] - y) > 2 && [
        dot(x, y, 6),
        hasRoom && words(Math.min(x, right) + 10, y, "before", "small halo", GREY),
      ]
    );
  });
};

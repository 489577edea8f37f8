// Everyone draws: each student is a brick, and the theory is a line across the piles.

import { part } from "../../lessons/view/parts.js";
import {
  BLUE,
  box,
  dot,
  GREY,
  INK,
  line,
  mark,
  PAPER,
  path,
  RED,
  sum,
  through,
  upTo,
  words,
} from "../../ui/scenes/marks.js";

/**
 * @typedef {import("./room.d.ts").Draws} Draws
 * @typedef {import("./room.d.ts").Column} Column
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const [WIDTH, HEIGHT, MARGIN, TOP, FLOOR] = [1000, 440, 36, 30, 365];
const WIDEST_COLUMN = 120;
const LETTER = 12.5; // about as wide as a digit on the axis
const LEAST_TOP = 6; // or the first draw would fill the picture

/** Where each column starts, in columns. One with a name stands apart from the bins. */
const starts = (/** @type {Column[]} */ columns) => {
  const hasBins = columns.some(({ from }) => from);
  let at = -1;
  return columns.map(({ name }, k) => {
    at += hasBins && k > 0 && (name || columns[k - 1].name) ? 2 : 1;
    return at;
  });
};

/** @type {(columns: Column[], left: (k: number) => number, width: number) => Marks} */
const axis = (columns, left, width) => {
  const longest = Math.max(...columns.map(({ name, from }) => (from ?? name ?? "").length));
  const needed = ((longest + 1) * LETTER) / width;
  const stride = [1, 2, 5].find((each) => each >= needed) ?? Math.ceil(needed);
  const hasBins = columns.some(({ from }) => from);
  const round = columns.findIndex(({ from }) => /^[01]$/.test(from ?? ""));
  return columns.map(({ name, from, to }, k) => {
    const isDue = (k - Math.max(round, 0)) % stride === 0;
    const tick = (/** @type {number} */ x, /** @type {string} */ text) => [
      line(x, FLOOR, x, FLOOR + 7),
      words(x, FLOOR + 22, text, "middle"),
    ];
    const isLast = k === columns.length - 1 && (k + 1 - Math.max(round, 0)) % stride === 0;
    return [
      line(left(k), FLOOR, left(k) + width, FLOOR),
      name !== undefined &&
        (hasBins || isDue) &&
        words(left(k) + width / 2, FLOOR + 22, name, "middle"),
      from !== undefined && isDue && tick(left(k), from),
      to !== undefined && isLast && tick(left(k) + width, to),
    ];
  });
};

/** @type {(draws: Draws) => Marks} */
const picture = ({ columns, count, label, isLog }) => {
  const places = starts(columns);
  const span = (places.at(-1) ?? 0) + 1;
  const width = Math.min(WIDEST_COLUMN, (WIDTH - 2 * MARGIN) / span);
  const left = (/** @type {number} */ k) => (WIDTH - span * width) / 2 + places[k] * width;
  const expected = columns.map(({ chance }) => (chance ?? 0) * count);
  const top = Math.max(LEAST_TOP, ...expected, ...columns.map((column) => column.count));
  const brick = (FLOOR - TOP) / top;
  const y = (/** @type {number} */ bricks) => FLOOR - bricks * brick;
  const piles = columns.map(({ count, flagged }, k) => {
    const [x1, x2] = [left(k) + 1.5, left(k) + width - 1.5];
    return mark("g", { class: "pile", "data-count": count }, [
      box(x1, y(0), x2, y(flagged), { fill: RED }),
      box(x1, y(flagged), x2, y(count), { fill: BLUE }),
      brick >= 5 &&
        path(
          upTo(count)
            .map((i) => `M${x1} ${y(i + 1)}H${x2}`)
            .join(""),
          { stroke: PAPER, "stroke-width": 1.5 },
        ),
    ]);
  });
  const theory = columns.flatMap(({ chance, from }, k) =>
    chance === null || !count ? [] : { x: left(k) + width / 2, y: y(expected[k]), from },
  );
  const numbers = columns.map(({ count }, k) => {
    const isUnderDot = expected[k] > count && (expected[k] - count) * brick < 30;
    const over = y(isUnderDot ? expected[k] : count) - 17;
    return count > 0 && words(left(k) + width / 2, over, String(count), "middle halo small");
  });
  const about = `Histogram of ${count} draws: ${label}`;
  return mark("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": about }, [
    mark("g", {}, piles),
    path(through(theory.filter(({ from }) => from)), { stroke: INK, "stroke-width": 2.5 }),
    mark(
      "g",
      { class: "theory" },
      theory.map((at) => dot(at.x, at.y, 6, { fill: INK, stroke: PAPER, "stroke-width": 2 })),
    ),
    mark("g", {}, numbers),
    mark("g", {}, axis(columns, left, width)),
    words(WIDTH / 2, FLOOR + 57, isLog ? `${label} (log scale)` : label, "middle bold"),
    !count && words(WIDTH / 2, FLOOR / 2, "Tap Draw on your phone.", "middle large", GREY),
  ]);
};

/** @type {(draws: Draws) => Marks} */
export const drawsMarks = (draws) => {
  const { about, meaning, event, chance, law, count, columns } = draws;
  const flagged = sum(columns.map((column) => column.flagged));
  const share = count ? `: ${flagged} of ${count} (${Math.round((100 * flagged) / count)}%)` : "";
  const theory = chance ? ` Theory: ${chance}.` : "";
  return part(
    "draws",
    mark("p", {}, `${about} Each brick is one of you.`),
    picture(draws),
    meaning !== "" && mark("p", { class: "aside meaning" }, meaning),
    event !== null && mark("p", { class: "key flagged bold" }, `${event}${share}.${theory}`),
    law
      ? mark("p", { class: "key law" }, `What theory expects, exactly: ${law}.`)
      : mark("p", { class: "aside" }, "No theory is drawn: sketchkit has no closed form for this."),
  );
};

// How the class voted: one bar for each choice, and two once it has voted again.

import { aside, part, prose } from "../../lessons/view/parts.js";
import { mark, sum } from "../../ui/scenes/marks.js";

/**
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 * @typedef {import("../../lessons/view/records.d.ts").Step} Step
 */

const ROUNDS = ["First vote", "Second vote"];

/** @type {(counts: number[], choice: number) => number} */
export const percent = (counts, choice) => Math.round((100 * counts[choice]) / (sum(counts) || 1));

/** @type {(counts: number[], round: number, choice: number) => Marks} */
const bar = (counts, round, choice) =>
  mark("div", { class: `votes round-${round + 1}`, title: ROUNDS[round] }, [
    mark("div", {}, mark("div", { style: `width: ${percent(counts, choice)}%` })),
    mark("output", {}, `${counts[choice]} · ${percent(counts, choice)}%`),
  ]);

/** @type {(step: Step, splits: number[][]) => Marks} */
export const splitMarks = ({ question, choices }, splits) =>
  part(
    "split",
    prose(question),
    splits.length > 1 &&
      part(
        "legend",
        splits.map((_, round) => mark("span", { class: `round-${round + 1}` }, ROUNDS[round])),
      ),
    choices.map((html, choice) =>
      mark("div", {}, [prose(html), splits.map((counts, round) => bar(counts, round, choice))]),
    ),
    splits.length === 1 &&
      splits[0].filter(Boolean).length > 1 &&
      aside("Find someone who chose differently, and convince them."),
  );

// A step: look, predict, and only then see what happens.

import { button } from "../../ui/scenes/controls.js";
import { mark } from "../../ui/scenes/marks.js";
import { controlRow, drawAgain, figureMarks } from "./bench.js";
import { folded, notice, part, prose, question } from "./parts.js";

/**
 * @typedef {import("./screen.js").Here} Here
 * @typedef {import("./records.d.ts").Step} Step
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const SHOWINGS = { before: "Before", after: "After", play: "Your turn" };

/** A lecturer reveals without predicting, and can go back to the question. */
export const isRevealed = (/** @type {Here} */ here, /** @type {Step} */ step) =>
  here.companion?.isRevealed ??
  here.now.isRevealed ??
  (!here.at.isPresenting && Boolean(here.answers.prediction(step.lesson.name, step)));

export const reveal = (/** @type {Here} */ here, /** @type {Step} */ step) => {
  if (here.companion?.reveal()) return;
  const { picked } = here.now;
  if (picked === undefined && !here.at.isPresenting) return here.set({ isNagged: true });
  if (picked !== undefined) here.answers.predict(step, picked);
  here.set({ isRevealed: true, showing: "after" });
  here.toTheTop(".verdict");
};

/** @type {(step: Pick<Step, "choices" | "answer" | "happened" | "broken">, predicted: number | undefined, mayDraw?: boolean) => Marks} */
export const verdict = ({ choices, answer, happened, broken }, predicted, mayDraw = true) => {
  const said = predicted === undefined ? "" : `You predicted: <em>${choices[predicted]}</em>`;
  const lines = (/** @type {string[]} */ ...all) => prose(all.filter(Boolean).join("<br>"));
  if (happened !== answer) {
    const instead = happened === null ? "None of the choices." : choices[happened];
    return notice(
      "odd",
      lines(
        `<strong>This draw is unusual.</strong> ${said}`,
        `In this draw: <em>${instead}</em>`,
        `In most draws: <em>${choices[answer]}</em>`,
        mayDraw ? "Press Draw again to see another." : "",
      ),
    );
  }
  const truth = `What happened: <em>${choices[answer]}</em>`;
  return [
    predicted === undefined && notice("right", lines(truth)),
    predicted === answer && notice("right", lines(`<strong>Right.</strong> ${said}`)),
    predicted !== undefined &&
      predicted !== answer &&
      notice("wrong", lines(`<strong>Not quite.</strong> ${said}`, truth)),
    broken.length > 0 &&
      notice(
        "odd",
        lines(
          `<strong>This draw is unusual in one way.</strong> In most draws, but not here: <em>${broken.join(" ")}</em>`,
        ),
      ),
  ];
};

/** @type {(here: Here) => Marks} */
const luck = (here) => {
  const { luck } = here.now;
  const counts = (
    /** @type {string} */ heading,
    /** @type {{text: string, count: number}[]} */ rows,
  ) =>
    rows.length > 0 && [
      mark("p", {}, heading),
      mark(
        "ul",
        {},
        rows.map(({ text, count }) =>
          prose(`<strong>${count} of ${luck?.draws}:</strong> ${text}`, undefined, "li"),
        ),
      ),
    ];
  const content = luck && [
    counts("The choices", luck.choices),
    counts("What the explanation claims", luck.claims),
  ];
  return folded("Was it luck? Try 20 more draws", content, () => {
    if (!luck) here.ask("luck", {}, (record) => here.set({ luck: record }));
  });
};

/** @type {(here: Here, step: Step, showing: keyof typeof SHOWINGS) => import("./records.d.ts").Picture} */
const showPicture = (here, step, showing) => {
  const { played } = here.now;
  const picture = showing === "play" ? (played ?? step.after) : step[showing];
  const all = Object.keys(step.after.scene?.state ?? {}).filter((name) => name !== "seed");
  here.figure.show({
    picture,
    free: (showing === "play" ? all : step.hand).filter((name) => !here.fixes(name)),
    spell: `${step.lesson.name} ${step.name} ${showing}`,
    report: (state) => {
      const spelled = Object.entries(state).map(([name, value]) => [name, String(value) || "none"]);
      if (showing === "play") here.play(Object.fromEntries(spelled));
    },
  });
  return picture;
};

/** @type {(here: Here, step: Step) => Marks} */
const asking = (here, step) => [
  part("intro", prose(step.text)),
  part("bench", figureMarks(here, showPicture(here, step, "before"), false)),
  part(
    "words",
    question(step, here.now.picked, (picked) => here.set({ picked, isNagged: false })),
    here.now.isNagged &&
      notice("odd", mark("p", {}, "Choose a prediction first. A guess is fine.")),
    button("Show what happens", () => reveal(here, step), { class: "main" }),
  ),
];

/** @type {(here: Here, step: Step) => Marks} */
const revealed = (here, step) => {
  const { showing, picked, played } = here.now;
  const isScene = Boolean(step.after.scene);
  const picture = showPicture(here, step, showing);
  const mayPlay = (isScene || step.controls.length > 0) && here.shows("all");
  const showings = /** @type {const} */ (["before", "after", "play"]).filter(
    (name) => mayPlay || name !== "play",
  );
  const turnTo = (/** @type {keyof typeof SHOWINGS} */ name) => {
    here.set({ showing: name });
    if (name === "play") here.play({});
  };
  const predicted = here.at.isPresenting
    ? picked
    : here.answers.prediction(step.lesson.name, step)?.choice;
  const lead = step.broken.length ? "What usually happens, and why." : "Why.";
  const following = here.neighbour(1);
  const isPlaying = showing === "play";
  return [
    mark("div", { class: "intro verdict", key: "verdict", tabindex: -1 }, [
      prose(step.question, "aside asked"),
      verdict(step, predicted),
      isPlaying &&
        step.task !== "" &&
        prose(step.task.replace("<p>", "<p><strong>Your turn.</strong> "), "task"),
    ]),
    part(
      "bench",
      part(
        "bar",
        mark(
          "div",
          { class: "choice", role: "group", "aria-label": "Figure" },
          showings.map((name) =>
            button(SHOWINGS[name], () => turnTo(name), { "aria-pressed": name === showing }),
          ),
        ),
        drawAgain(here, step.hasSeed),
      ),
      isPlaying && !isScene && controlRow(here, step.controls),
      figureMarks(here, picture, true),
    ),
    part(
      "words",
      // In play, the outcome's numbers would contradict the figure.
      isPlaying ? played && prose(played.meaning, "outcome") : prose(step.outcome, "outcome"),
      !isPlaying && prose(step.explanation.replace("<p>", `<p><strong>${lead}</strong> `)),
      part(
        "bar",
        mayPlay && !isPlaying && step.task
          ? button("Try a task", () => {
              turnTo("play");
              here.toTheTop(".verdict");
            })
          : null,
        following &&
          button(
            following.step === "challenge" ? "On to the challenge" : "Next step",
            () => here.go(following),
            { class: "main" },
          ),
      ),
      step.hasSeed && luck(here),
      !here.at.isPresenting && folded("The set-up, again", prose(step.text)),
    ),
  ];
};

/** @type {(here: Here, step: Step) => Marks} */
export const stepMarks = (here, step) => (isRevealed(here, step) ? revealed : asking)(here, step);

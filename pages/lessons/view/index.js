// The list of lessons with the student's progress, and the file that they hand in.

import { button } from "../../ui/scenes/controls.js";
import { mark } from "../../ui/scenes/marks.js";
import { aside, folded, notice, part, prose } from "./parts.js";

/**
 * @typedef {import("./screen.js").Here} Here
 * @typedef {import("./records.d.ts").Outline} Outline
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const stepsLeft = (/** @type {Here} */ { answers }, /** @type {Outline} */ { name, steps }) =>
  steps.filter((step) => !answers.isDone(name, step));

/** @type {(here: Here, lesson: Outline) => Marks} */
const card = (here, lesson) => {
  const { name, number, title, summary, minutes, steps } = lesson;
  const left = stepsLeft(here, lesson);
  const done = steps.length - left.length;
  const press = () => here.go({ lesson: name, step: (left[0] ?? steps[0]).name });
  return mark("li", { class: "card" }, [
    mark("button", { type: "button", press, html: `${number}. ${title}` }),
    prose(summary),
    part(
      "bar aside",
      mark("span", {}, `${minutes} minutes${done ? ` · ${done} of ${steps.length} done` : ""}`),
      done > 0 && mark("progress", { value: done, max: steps.length, "aria-label": "Steps done" }),
    ),
  ]);
};

/** The first step left in the last lesson that was open, or else in those that follow it. */
const wayOn = (/** @type {Here} */ here, /** @type {Outline[]} */ lessons) => {
  const named = (/** @type {string | null | undefined} */ name) =>
    lessons.find((each) => each.name === name);
  for (
    let lesson = named(here.answers.kept.last?.lesson);
    lesson;
    lesson = named(lesson.following)
  ) {
    const [{ name, number }, [step]] = [lesson, stepsLeft(here, lesson)];
    if (!step) continue;
    const where = step.name === "challenge" ? "the challenge" : `step ${step.name}`;
    return button(
      `Go on: lesson ${number}, ${where}`,
      () => here.go({ lesson: name, step: step.name }),
      { class: "main" },
    );
  }
};

/** @type {(here: Here, index: import("./records.d.ts").Index) => Marks} */
export const indexMarks = (here, { lessons, paths, problems }) =>
  part(
    "index",
    mark("h1", {}, "Lessons"),
    problems.length > 0 &&
      notice(
        "odd",
        ["These lesson files have a mistake. The other lessons still work.", ...problems].map(
          (text) => mark("p", {}, text),
        ),
      ),
    mark(
      "p",
      {},
      "Look, predict, then see what happens. You need vectors, matrices and their product, and nothing more.",
    ),
    wayOn(here, lessons),
    paths.map(({ title, lessons: names }) => [
      prose(title, undefined, "h2"),
      mark(
        "ul",
        { class: "cards" },
        names.map((name) =>
          lessons.filter((each) => each.name === name).map((lesson) => card(here, lesson)),
        ),
      ),
    ]),
  );

/** @type {(here: Here) => Marks} */
export const handInMarks = (here) => {
  const { answers } = here;
  const { student, predictions, attempts } = answers.kept;
  const download = () => {
    const href = URL.createObjectURL(new Blob([answers.handIn()], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: "sketchkit-answers.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  const clear = () => {
    answers.clear();
    here.startAfresh();
  };
  const rename = (/** @type {HTMLInputElement} */ { value }) =>
    answers.change((kept) => Object.assign(kept, { student: value }));
  return part(
    "hand-in",
    answers.trouble !== "" &&
      notice(
        "odd",
        mark(
          "p",
          {},
          `${answers.trouble}. Download yours before you close this tab, under Hand in.`,
        ),
      ),
    folded("Hand in, or clear my answers", [
      aside(
        `Predictions: ${predictions.length}. Challenge checks: ${attempts.length}. They are kept in this browser, and sent nowhere.`,
      ),
      part(
        "bar",
        mark("label", {}, [
          mark("span", {}, "Your name, to go in the file "),
          mark("input", { type: "text", maxlength: 80, value: student, input: rename }),
        ]),
        button("Download my answers", download),
        here.now.isClearing
          ? [
              button("Yes, erase them all", clear),
              button("Keep them", () => here.set({ isClearing: false })),
            ]
          : button("Clear my answers", () => here.set({ isClearing: true })),
      ),
    ]),
  );
};

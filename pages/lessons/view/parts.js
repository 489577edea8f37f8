// The small pieces that every screen of a lesson is made of, a phone's in a room too.

import { mark } from "../../ui/scenes/marks.js";

/**
 * @typedef {import("../../ui/scenes/marks.js").Mark} Mark
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

/** @type {(classes: string, ...children: Marks[]) => Mark} */
export const part = (classes, ...children) =>
  mark("div", { class: classes, key: classes }, children);

/** @type {(html: string, classes?: string, tag?: string) => Mark} */
export const prose = (html, classes, tag = "div") => mark(tag, { class: classes, html });

/** @type {(text: string) => Mark} */
export const aside = (text) => mark("p", { class: "aside" }, text);

/** @type {(tone: "right" | "wrong" | "odd", ...children: Marks[]) => Mark} */
export const notice = (tone, ...children) =>
  mark("div", { class: `notice ${tone}`, role: "alert" }, children);

/** @type {(title: string, content: Marks, onOpen?: () => void) => Mark} */
export const folded = (title, content, onOpen) =>
  mark("details", { key: title }, [mark("summary", { press: onOpen }, title), content]);

/**
 * A question and its choices. `picked` is the index of one, and `pick` is told of a new one.
 * @type {(step: {question: string, choices: string[]}, picked: number | undefined, pick?: (choice: number) => void) => Mark}
 */
export const question = ({ question, choices }, picked, pick) =>
  mark("fieldset", { class: "question", key: "question", disabled: pick ? undefined : "" }, [
    prose(question.replace("<p>", "<p><strong>Predict.</strong> "), undefined, "legend"),
    choices.map((html, choice) =>
      mark("label", {}, [
        mark("input", {
          type: "radio",
          name: "prediction",
          checked: choice === picked,
          change: () => pick?.(choice),
        }),
        prose(html, undefined, "span"),
      ]),
    ),
  ]);

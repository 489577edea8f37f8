// A student's answers, kept in their own browser. docs/teaching.md gives both formats.

/**
 * @typedef {import("./records.d.ts").Entry} Entry
 * @typedef {{lesson: string, step: string, asked: string, entry: Entry}} Answer
 * @typedef {Answer & {choice: number}} Prediction
 * @typedef {Answer & {chosen: Record<string, string>, successes: number, byGoal: number[]}} Attempt
 * @typedef {object} Kept
 * @property {number} version
 * @property {string} student
 * @property {Prediction[]} predictions
 * @property {Attempt[]} attempts
 * @property {{lesson: string, step: string} | null} last
 */

export const KEY = "sketchkit.answers";
const [VERSION, HAND_IN_VERSION] = [1, 1];
const COLUMNS =
  "version student lesson step title question answer outcome success usual_answer numbers link".split(
    " ",
  );
const BLOCKED = "This browser does not let the page keep your answers";
const UNREADABLE =
  "The answers kept here are from a newer sketchkit, or damaged. They are left as they are, and new ones are not kept";

/** @returns {Kept} */
const blank = () => ({ version: VERSION, student: "", predictions: [], attempts: [], last: null });

/** @type {(text: string) => Kept | undefined} */
const parsed = (text) => {
  try {
    const kept = JSON.parse(text);
    const isWhole = [...kept.predictions, ...kept.attempts].every(({ entry }) => entry);
    return kept.version === VERSION && isWhole ? kept : undefined;
  } catch {
    return undefined;
  }
};

/** A cell that no spreadsheet runs as a formula. */
const cell = (/** @type {unknown} */ value) => {
  const text = String(value ?? "").replace(/^(?=\s*[=+\-@]|[\t\r])/, "'");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
};

export class Answers {
  kept = blank();
  /** Why answers last only until the tab closes, if so. */
  trouble = "";

  constructor() {
    this.read();
  }

  /** Another tab may have added some. */
  read() {
    if (this.trouble) return;
    try {
      const text = localStorage.getItem(KEY);
      const kept = text === null ? blank() : parsed(text);
      if (kept) this.kept = kept;
      else this.trouble = UNREADABLE;
    } catch {
      this.trouble = BLOCKED;
    }
  }

  /** @param {(kept: Kept) => unknown} edit */
  change(edit) {
    this.read();
    edit(this.kept);
    if (this.trouble) return;
    try {
      localStorage.setItem(KEY, JSON.stringify(this.kept));
    } catch {
      this.trouble = BLOCKED;
    }
  }

  clear() {
    this.kept = blank();
    try {
      localStorage.removeItem(KEY);
      this.trouble = "";
    } catch {
      this.trouble = BLOCKED;
    }
  }

  /** @type {<T extends Answer>(all: T[], lesson: string, step: {name: string, asked: string}) => T[]} */
  #of = (all, lesson, { name, asked }) =>
    all.filter((each) => each.lesson === lesson && each.step === name && each.asked === asked);

  /** @type {(lesson: string, step: {name: string, asked: string}) => Prediction | undefined} */
  prediction = (lesson, step) => this.#of(this.kept.predictions, lesson, step)[0];

  /** @type {(lesson: string, step: {name: string, asked: string}) => Attempt[]} */
  attempts = (lesson, step) => this.#of(this.kept.attempts, lesson, step);

  /** @type {(lesson: string, step: {name: string, asked: string}) => boolean} */
  isDone = (lesson, step) =>
    Boolean(this.prediction(lesson, step)) ||
    this.attempts(lesson, step).some(({ entry }) => entry.success);

  /**
   * The first prediction, with the draw that it was made on, is the one handed in.
   * @type {(step: import("./records.d.ts").Step, choice: number) => void}
   */
  predict = (step, choice) =>
    this.change(({ predictions }) => {
      if (this.prediction(step.lesson.name, step)) return;
      const entry = {
        ...step.entry,
        answer: step.plainChoices[choice],
        success: choice === step.happened,
      };
      predictions.push({
        lesson: step.lesson.name,
        step: step.name,
        asked: step.asked,
        choice,
        entry,
      });
    });

  handIn() {
    this.read();
    const { student, predictions, attempts } = this.kept;
    const rows = [...predictions, ...attempts]
      .sort((a, b) => Number(a.lesson > b.lesson) - Number(a.lesson < b.lesson))
      .map(({ lesson, step, entry }) => {
        /** @type {Record<string, unknown>} */
        const row = {
          ...entry,
          version: HAND_IN_VERSION,
          student,
          lesson,
          step,
          success: entry.success ? "yes" : "no",
        };
        return COLUMNS.map((column) => row[column]);
      });
    // Excel needs the mark to read UTF-8.
    return `\ufeff${[COLUMNS, ...rows].map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
  }
}

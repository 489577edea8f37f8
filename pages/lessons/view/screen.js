// Lessons in one element, wherever they are shown: asks the place for records, and lays them out.

import { button } from "../../ui/scenes/controls.js";
import { flat, mark, patch, respond } from "../../ui/scenes/marks.js";
import { Answers, KEY } from "./answers.js";
import { challengeMarks } from "./challenge.js";
import { figure } from "./figure.js";
import { handInMarks, indexMarks } from "./index.js";
import { notice, part, prose } from "./parts.js";
import { isRevealed, reveal, stepMarks } from "./step.js";

/**
 * @typedef {import("./records.d.ts").At} At
 * @typedef {import("./records.d.ts").Place} Place
 * @typedef {import("./records.d.ts").Step | import("./records.d.ts").Challenge} Sheet
 * @typedef {Parameters<Place["fetch"]>[0]} Kind
 * @typedef {object} Now what is forgotten on the way to another step
 * @property {"before" | "after" | "play"} showing
 * @property {import("./records.d.ts").Chosen} chosen
 * @property {import("./records.d.ts").Picture} [played]
 * @property {import("./records.d.ts").Luck} [luck]
 * @property {number} [picked]
 * @property {boolean} [isRevealed]
 * @property {boolean} [isNagged]
 * @property {boolean} [isClearing]
 * @property {string} [refusal]
 */

const narrowWindow = matchMedia("(max-width: 760px)");
const TURNS = /** @type {Record<string, 1 | -1>} */ ({
  ArrowRight: 1,
  PageDown: 1,
  ArrowLeft: -1,
  PageUp: -1,
});
const PAUSE_IN_A_DRAG = 120; // milliseconds

export class Here {
  element = Object.assign(document.createElement("div"), { className: "sk-lesson" });
  answers = new Answers();
  /** @type {Now} */
  now = { showing: "after", chosen: {} };
  /** @type {Sheet | import("./records.d.ts").Index | undefined} */
  record;
  /** @type {import("./records.d.ts").Companion | undefined} */
  companion;
  /** @type {Map<Kind, AbortController>} */
  #asked = new Map();
  #leaving = new AbortController();
  #loaded = "";

  /**
   * @param {Place} place
   * @param {At} at
   */
  constructor(place, at) {
    this.place = place;
    this.at = at;
    this.figure = figure(place);
    respond(this.element);
    const { signal } = this.#leaving;
    narrowWindow.addEventListener("change", () => this.show(this.at), { signal });
    addEventListener("keydown", (event) => this.#turn(event), { signal });
    const heed = (/** @type {StorageEvent} */ { key }) => {
      if (key !== KEY && key !== null) return;
      this.answers.read();
      this.draw();
    };
    addEventListener("storage", heed, { signal });
  }

  leave() {
    this.#leaving.abort();
    this.companion?.leave();
  }

  /** @returns {"narrow" | "large" | "wide"} */
  get #fit() {
    return narrowWindow.matches ? "narrow" : this.at.isPresenting ? "large" : "wide";
  }

  /** The sheet on the screen, which is the last one until the next has come. */
  get sheet() {
    return this.record && "lesson" in this.record ? this.record : undefined;
  }

  shows = (/** @type {string} */ name) =>
    !this.at.hidden.some((each) => [name, "all"].includes(each));

  fixes = (/** @type {string} */ name) =>
    !this.shows(name) || this.at.locked.some((each) => [name, "all"].includes(each));

  /** @param {At} at */
  show(at) {
    this.at = at;
    const wanted = JSON.stringify([at.lesson, at.step, at.seed, this.#fit]);
    if (wanted === this.#loaded) return this.draw();
    this.#loaded = wanted;
    for (const request of this.#asked.values()) request.abort();
    this.#asked.clear();
    const arrive = (/** @type {Here["record"]} */ record) => {
      const hasMoved = this.sheet?.lesson.name !== at.lesson || this.sheet.name !== at.step;
      const isFirst = !this.element.hasAttribute("data-step");
      this.record = record;
      this.element.dataset.step = at.lesson ? at.step : "";
      if (hasMoved) this.now = { showing: "after", chosen: {} };
      const { lesson, step } = at;
      if (lesson && !at.isPresenting)
        this.answers.change((kept) => Object.assign(kept, { last: { lesson, step } }));
      if (this.sheet && (this.now.played || "goals" in this.sheet)) this.play({});
      this.draw();
      if (hasMoved && !isFirst) this.toTheTop("h1");
    };
    this.ask(at.lesson ? "sheet" : "index", {}, arrive);
  }

  /**
   * Fetch a record of this step, in place of any of its kind that is still on its way.
   * @type {(kind: Kind, more: import("./records.d.ts").Wanted, take: (record: any) => void, pause?: number) => Promise<void>}
   */
  ask = async (kind, more, take, pause = 0) => {
    const { lesson, step, seed } = this.at;
    const request = new AbortController();
    this.#asked.get(kind)?.abort();
    this.#asked.set(kind, request);
    this.set({ refusal: undefined });
    if (pause) await new Promise((resume) => setTimeout(resume, pause));
    if (request.signal.aborted) return;
    const isOfOneDraw = kind === "sheet" || kind === "play";
    const wanted = { lesson, step, ...(isOfOneDraw ? { seed, fit: this.#fit } : {}), ...more };
    const outcome = await this.place.fetch(kind, wanted, request.signal).catch((error) => error);
    if (request.signal.aborted) return;
    this.#asked.delete(kind);
    if (!(outcome instanceof Error)) return take(outcome);
    if (kind === "sheet" || kind === "index") [this.record, this.#loaded] = [undefined, ""];
    this.set({ refusal: outcome.message });
  };

  /** @param {Partial<Now>} changes */
  set(changes) {
    Object.assign(this.now, changes);
    this.draw();
  }

  /** @param {import("./records.d.ts").Chosen} changes */
  play(changes) {
    const chosen = Object.assign(this.now.chosen, changes);
    const pause = Object.keys(changes).length ? PAUSE_IN_A_DRAG : 0;
    this.ask("play", { chosen }, (played) => this.set({ played }), pause);
  }

  startAfresh() {
    this.now = { showing: "after", chosen: {} };
    this.#loaded = "";
    this.show(this.at);
  }

  /** @param {Partial<At>} to */
  go(to) {
    const { lesson, step, seed } = { ...this.at, ...to };
    this.place.go({ lesson, step, seed });
  }

  /**
   * The step before or after this one. After the challenge comes the next lesson, or the list.
   * @param {1 | -1} way
   */
  neighbour(way) {
    if (!this.sheet || this.fixes("step")) return undefined;
    const { lesson, name } = this.sheet;
    const step = lesson.steps[lesson.steps.findIndex((each) => each.name === name) + way];
    if (step) return { lesson: lesson.name, step: step.name };
    return way > 0 ? { lesson: lesson.following, step: "1" } : undefined;
  }

  /** @param {string} focused */
  toTheTop(focused) {
    for (let box = this.element.parentElement; box; box = box.parentElement) box.scrollTop = 0;
    /** @type {HTMLElement | null} */ (this.element.querySelector(focused))?.focus({
      preventScroll: true,
    });
  }

  /**
   * On a slide, arrows and a clicker reveal and move on.
   * @param {KeyboardEvent} event
   */
  #turn(event) {
    const [way, { sheet }, { target, key }] = [TURNS[event.key], this, event];
    if (!way || !sheet || !this.at.isPresenting || !this.element.isConnected) return;
    const takesArrows = target instanceof Element && target.closest("input, select, [role=dialog]");
    if (event.altKey || event.metaKey || (takesArrows && key.startsWith("Arrow"))) return;
    event.preventDefault();
    if (this.companion?.turn(way)) return;
    if ("question" in sheet && isRevealed(this, sheet) !== way > 0) {
      return way > 0 ? reveal(this, sheet) : this.set({ isRevealed: false });
    }
    const next = this.neighbour(way);
    if (next) this.go(next);
  }

  /** @param {Sheet} sheet */
  #heading({ lesson, name, title }) {
    const disabled = this.fixes("step") ? "" : undefined;
    const steps = lesson.steps.map((step) =>
      button(
        step.name === "challenge" ? "Challenge" : step.name,
        () => this.go({ step: step.name }),
        {
          "aria-pressed": step.name === name,
          class: this.answers.isDone(lesson.name, step) ? "done" : undefined,
          disabled,
        },
      ),
    );
    return part(
      "heading",
      mark("h1", { tabindex: -1 }, [
        prose(`Lesson ${lesson.number}: ${lesson.title}`, "aside", "span"),
        prose(title, undefined, "span"),
      ]),
      this.shows("step") &&
        mark("nav", { class: "bar", "aria-label": "Steps" }, [
          button("All lessons", () => this.go({ lesson: null }), { disabled }),
          mark("div", { class: "choice" }, steps),
        ]),
    );
  }

  draw() {
    const { record, sheet, element, now } = this;
    element.classList.toggle("presenting", this.at.isPresenting);
    element.ariaBusy = String(this.#asked.size > 0);
    // Keyed by the step, so that nothing folded stays open on the next.
    const key = sheet && `${sheet.lesson.name} ${sheet.name}`;
    const added = this.companion?.marks();
    const marks = flat([
      sheet && this.#heading(sheet),
      added?.above,
      now.refusal !== undefined &&
        part(
          "refusal",
          notice("odd", mark("p", {}, now.refusal)),
          !record && button("Try again", () => this.show(this.at)),
        ),
      sheet &&
        mark("div", { class: "sheet", key }, [
          "goals" in sheet ? challengeMarks(this, sheet) : stepMarks(this, sheet),
          added?.over,
        ]),
      record && "paths" in record && indexMarks(this, record),
      record && !this.at.isPresenting && handInMarks(this),
      this.#asked.size > 0 &&
        mark("p", { class: "waiting", key: "waiting", role: "status" }, this.place.waiting),
    ]);
    patch(element, marks);
  }
}

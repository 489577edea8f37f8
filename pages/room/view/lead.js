// The lecturer's side of a room: the companion of a lesson's screen. Phones go where it goes.

import { notice } from "../../lessons/view/parts.js";
import { button } from "../../ui/scenes/controls.js";
import { mark, sum } from "../../ui/scenes/marks.js";
import { Door, joined } from "./door.js";
import { drawsMarks } from "./histogram.js";
import { forgetKey, keepKey, leadHere, ledHere, ownRooms } from "./keys.js";
import { Line, post } from "./line.js";
import { percent, splitMarks } from "./split.js";

/**
 * @typedef {import("./room.d.ts").ProjectorView} View
 * @typedef {View & {slide: NonNullable<View["slide"]>}} OnSlide
 * @typedef {import("./room.d.ts").Move} Move
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const PATIENCE = 180_000; // milliseconds: a step may first have to compile its kernels

/**
 * What a clicker does next: vote, discuss, vote again, compare, reveal. Nothing, to leave the step.
 * @type {(view: OnSlide) => Move | undefined}
 */
const nextMove = ({ slide, voted, splits }) => {
  if (slide.isDrawing) return undefined;
  if (slide.isRevealed) return slide.isMadeForDraws ? "draw" : undefined;
  if (!voted) return "reveal";
  if (splits.length < slide.round) return "show";
  return slide.round === 1 ? "again" : "reveal";
};

/** @type {(view: OnSlide) => [Move, string][]} */
const offers = ({ slide, splits }) => {
  if (slide.isDrawing) return [["reveal", "Back to the figure"]];
  if (slide.isRevealed) {
    /** @type {[Move, string][]} */
    const drawing = slide.hasSeed ? [["draw", "Everyone draws"]] : [];
    return [["ask", "Back to the votes"], ...drawing];
  }
  /** @type {[Move, string, boolean][]} */
  const all = [
    ["close", "Close the vote", slide.isOpen],
    ["reopen", "Reopen", !slide.isOpen],
    ["show", slide.round === 1 ? "Show the split" : "Show both votes", splits.length < slide.round],
    ["again", "Vote again", slide.round === 1 && !slide.isOpen],
    ["reveal", "Reveal", true],
  ];
  return all.filter(([, , isOffered]) => isOffered).map(([move, label]) => [move, label]);
};

/** @type {(view: OnSlide, answer: number) => string} */
const tally = ({ slide, voted, splits, draws }, answer) => {
  if (draws) return `${draws.count} drew${draws.waiting ? `, ${draws.waiting} to come` : ""}`;
  if (!slide.isRevealed) return `${voted} voted${slide.round === 2 ? " again" : ""}`;
  const shares = splits.filter(sum).map((counts) => `${percent(counts, answer)}%`);
  return shares.length ? `${shares.join(" → ")} chose the usual answer` : "";
};

export class Lead {
  site = new URL(".", document.baseURI);
  door = new Door(this);
  /** @type {Line<View> | undefined} */
  line;
  refusal = "";
  isKeyKept = true;
  /** The place that the room was last sent to. */
  #sent = "";
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #isOpening = false;

  /** @param {import("../../lessons/view/screen.js").Here} here */
  constructor(here) {
    this.here = here;
    const room = ledHere();
    if (room) this.start(room);
  }

  #draw() {
    this.here.draw();
    if (this.door.element.open) this.door.draw();
  }

  /** @type {<T>(work: () => Promise<T>) => Promise<T | undefined>} */
  trying = async (work) => {
    try {
      const outcome = await work();
      this.refusal = "";
      return outcome;
    } catch (error) {
      this.refusal = /** @type {Error} */ (error).message;
    } finally {
      this.#draw();
    }
  };

  /** One after another, so that each press of a clicker sees what the last one did. */
  #inTurn(/** @type {() => Promise<unknown>} */ work) {
    this.#queue = this.#queue.then(() => this.trying(work));
  }

  /** What Open a room does. */
  invite() {
    this.here.draw();
    return this.line || ownRooms().length ? this.door.open() : this.openRoom();
  }

  async openRoom() {
    if (this.#isOpening) return;
    this.#isOpening = true;
    const room = await this.trying(async () =>
      (await post(new URL("rooms", this.site), {}, PATIENCE)).json(),
    );
    this.#isOpening = false;
    if (room) {
      this.isKeyKept = keepKey("lecturer", room.code, room.key);
      this.start(room);
    }
    this.door.open();
  }

  /** @param {{code: string, key: string}} room */
  start({ code, key }) {
    const who = { site: this.site, code, key, patience: PATIENCE };
    /** @type {Line<View>} */
    const line = new Line({ ...who, role: "lecturer" }, () => {
      if (!line.isReached) this.#sent = "";
      if (line.ended) {
        this.refusal = `Room ${code}: ${line.ended}`;
        this.stop({ isGone: line.isGone });
      }
      this.#draw();
    });
    this.line?.close();
    [this.line, this.#sent, this.refusal] = [line, "", ""];
    leadHere(code);
    line.open();
  }

  /** @param {{isGone: boolean}} how */
  stop({ isGone }) {
    if (isGone && this.line) forgetKey("lecturer", this.line.who.code);
    leadHere(null);
    this.leave();
    this.#draw();
  }

  leave() {
    this.line?.close();
    this.line = undefined;
  }

  /** The room's view, if the room is on the step that the screen shows. */
  get #view() {
    const [view, { sheet }] = [this.line?.view, this.here];
    const isHere = view?.slide?.lesson === sheet?.lesson.name && view?.slide?.step === sheet?.name;
    return view?.slide && isHere ? /** @type {OnSlide} */ (view) : undefined;
  }

  async #bringPhones() {
    const { lesson, step, seed } = this.here.at;
    await this.line?.ask("go", { lesson, step, seed });
  }

  /** Only when this screen moves, or two tabs would pull the room to and fro. */
  #follow() {
    const { line, here } = this;
    const place = JSON.stringify([here.at.lesson, here.at.step, here.at.seed, here.sheet?.asked]);
    const hasArrived = (here.sheet?.lesson.name ?? null) === here.at.lesson;
    if (!line?.view || !line.isReached || place === this.#sent) return;
    if (!hasArrived || (here.sheet && here.sheet.name !== here.at.step)) return;
    this.#sent = place;
    this.#inTurn(() => this.#bringPhones());
  }

  /** @param {Move} move */
  async #move(move) {
    if (!this.#view) await this.#bringPhones();
    await this.line?.ask("move", { slide: this.#view?.slide.number, move });
    if (move === "reveal") this.here.set({ showing: "after" });
  }

  get isRevealed() {
    return this.line && Boolean(this.#view?.slide.isRevealed);
  }

  reveal() {
    if (this.line) this.#inTurn(() => this.#move("reveal"));
    return Boolean(this.line);
  }

  /** @param {1 | -1} way */
  turn(way) {
    const { door, here } = this;
    if (door.element.open) {
      door.element.close();
      return true;
    }
    if (!this.line || !here.sheet || "goals" in here.sheet) return false;
    this.#inTurn(async () => {
      const view = this.#view;
      if (!view) return this.#bringPhones();
      const { isDrawing, isRevealed } = view.slide;
      const move = way > 0 ? nextMove(view) : isDrawing ? "reveal" : isRevealed && "ask";
      const next = here.neighbour(way);
      if (move) await this.#move(move);
      else if (next) here.go(next);
    });
    return true;
  }

  /** @type {(line: Line<View>) => Marks} */
  #bar = ({ who, view, isReached }) => {
    const [onSlide, { sheet }] = [this.#view, this.here];
    const step = sheet && "question" in sheet ? sheet : undefined;
    return mark("section", { class: "room bar", key: "room", "aria-label": "Room" }, [
      button(`Room ${who.code}`, () => this.door.open(), { title: "The QR code, and the record" }),
      mark("span", { key: "members" }, isReached ? joined(view?.members ?? 0) : "No connection"),
      mark("output", { key: "tally" }, step && onSlide ? tally(onSlide, step.answer) : ""),
      step &&
        onSlide &&
        offers(onSlide).map(([move, label]) =>
          button(label, () => this.#inTurn(() => this.#move(move)), {
            class: move === nextMove(onSlide) ? "main" : undefined,
          }),
        ),
      sheet &&
        !onSlide &&
        button("Bring the phones here", () => this.#inTurn(() => this.#bringPhones()), {
          class: "late",
        }),
    ]);
  };

  /** @returns {{above: Marks, over: Marks}} */
  marks() {
    this.#follow();
    const [view, { sheet }] = [this.#view, this.here];
    const isSplit = view && !view.slide.isRevealed && view.splits.length === view.slide.round;
    return {
      above: [
        this.line && this.#bar(this.line),
        this.refusal !== "" && notice("odd", mark("p", {}, this.refusal)),
        mark("div", { key: "door", class: "holds-door", holds: this.door.element }),
      ],
      over: view?.draws
        ? drawsMarks(view.draws)
        : isSplit && sheet && "question" in sheet && splitMarks(sheet, view.splits),
    };
  }
}

// Runs a scene: holds its state, redraws it as the hand moves, and reports what was let go of.

import { listen } from "./gestures.js";
import { flat, formatNumber, group, mark, patch } from "./marks.js";
import { Player } from "./player.js";
import { save } from "./saving.js";

/**
 * @typedef {import("./marks.js").Mark} Mark
 * @typedef {import("./marks.js").Marks} Marks
 * @typedef {Record<string, any>} State
 */

/**
 * What a scene reads, and changes itself through. `state` and `given` are always the latest.
 * @template S, G
 * @typedef {object} Hand
 * @property {S} state the panel's settings
 * @property {G} given what the library drew
 * @property {boolean} isNarrow
 * @property {any} hovered the `hover` of the mark under the pointer or in focus
 * @property {Player} player
 * @property {(changes: Partial<S>) => void} set
 * @property {(changes: Partial<S>) => void} ask for changes that need a new `given`
 * @property {(name: string) => boolean} mayChange
 * @property {(name: string) => boolean} shows whether that setting's control is in sight
 */

/**
 * @template S, G
 * @typedef {object} Scene
 * @property {{wide: number[], narrow: number[]}} size of the picture, which is scaled to fit
 * @property {(hand: Hand<S, G>) => Marks} controls
 * @property {(hand: Hand<S, G>) => Marks} draw
 * @property {(hand: Hand<S, G>) => Record<string, number>} numbers each of the view's headlines
 * @property {(before: Hand<S, G>, now: Hand<S, G>) => Marks} [ghost] what stays of an earlier state
 * @property {(hand: Hand<S, G>) => Omit<import("./player.js").Steps, "now">} [steps]
 */

/**
 * What Python sends: see `HandsOn` and `scene_record`.
 * @typedef {object} Shown
 * @property {string} name of a saved file
 * @property {string} summary
 * @property {string} caption of a saved file
 * @property {State} state
 * @property {any} given
 * @property {{state: State, given: any} | null} before
 * @property {string[]} free the settings that the hand may change
 * @property {string[]} hidden
 * @property {{name: string, label: string, help: string, isShare: boolean}[]} outputs
 */

const NARROW_PIXELS = 560;

/** @type {(given: Mark, mayChange: (name: string) => boolean) => void} */
const dressHandles = ({ attributes, children }, mayChange) => {
  const { handle } = attributes;
  if (handle && mayChange(handle.sets)) {
    Object.assign(attributes, {
      "data-handle": handle.sets,
      tabindex: 0,
      role: handle.value ? "slider" : "button",
      "aria-label": handle.label,
      "aria-valuenow": handle.value?.now,
      "aria-valuemin": handle.value?.low,
      "aria-valuemax": handle.value?.high,
      "aria-valuetext": handle.value?.text,
    });
  } else if (handle) Object.assign(attributes, { handle: undefined, class: "inert" });
  if (typeof children !== "string") for (const child of children) dressHandles(child, mayChange);
};

/**
 * @param {Scene<any, any>} scene
 * @param {Shown} shown
 * @param {(state: State) => void} report is handed the free settings after each change
 * @returns {{root: HTMLElement, show: (next: Shown) => void}}
 */
export const stage = (scene, shown, report) => {
  const root = Object.assign(document.createElement("div"), { className: "sk-scene" });
  const parts = [
    mark("div", { class: "controls" }),
    mark("svg", { role: "group", preserveAspectRatio: "xMinYMid" }),
    mark("div", { class: "outputs" }),
  ];
  patch(root, parts);
  const [controls, svg, outputs] = root.children;
  const picture = /** @type {SVGSVGElement} */ (svg);
  let frame = 0;
  /** @type {string[]} */
  let unanswered = []; // reports whose echo, when it comes, is no news
  const free = (/** @type {State} */ state) =>
    Object.fromEntries(shown.free.map((name) => [name, state[name]]));
  const spelled = (/** @type {State} */ state) => JSON.stringify(free(state));
  let kept = spelled(shown.state);

  const keep = () => {
    if (spelled(hand.state) === kept || hand.player.isPlaying) return;
    kept = spelled(hand.state);
    unanswered.push(kept);
    report(free(hand.state));
  };

  const draw = () => {
    cancelAnimationFrame(frame);
    frame = 0;
    const [width, height] = hand.isNarrow ? scene.size.narrow : scene.size.wide;
    // Setting these, even to what they are, would lay all the text out again.
    const about = { viewBox: `0 0 ${width} ${height}`, "aria-label": shown.summary };
    for (const [name, value] of Object.entries(about)) {
      if (picture.getAttribute(name) !== value) picture.setAttribute(name, value);
    }
    root.classList.toggle("narrow", hand.isNarrow);
    const before = shown.before && scene.ghost?.({ ...hand, ...shown.before }, hand);
    const marks = group({}, scene.draw(hand));
    dressHandles(marks, hand.mayChange);
    patch(picture, [marks, group({ class: "ghost" }, before)]);
    patch(controls, flat(scene.controls(hand)));
    const numbers = scene.numbers(hand);
    const readings = shown.outputs.map(({ name, label, help, isShare }) => {
      const value = numbers[name];
      const text = isShare ? `${formatNumber(100 * value)}%` : formatNumber(value);
      const exact = Number.isNaN(value) ? undefined : value;
      // A screen reader hears the handle's own value, and not a stream of these.
      const output = mark("output", { name, "data-value": exact, "aria-live": "off" }, text);
      return mark("label", { title: help }, [mark("span", {}, label), output]);
    });
    patch(outputs, readings);
  };
  const redraw = () => {
    frame ||= requestAnimationFrame(draw);
  };

  /** @type {(changes: State) => State} */
  const changed = (changes) => ({ ...hand.state, ...free({ ...hand.state, ...changes }) });
  const steps = () => {
    const { name = "", last = 0, seconds = 1 } = scene.steps?.(hand) ?? {};
    return { name, last, seconds, now: hand.state[name] };
  };
  /** @type {(changes: State) => void} */
  const set = (changes) => {
    hand.state = changed(changes);
    redraw();
  };

  /** @type {Hand<State, any>} */
  const hand = {
    state: shown.state,
    given: shown.given,
    isNarrow: innerWidth < NARROW_PIXELS,
    hovered: undefined,
    player: new Player({ steps, set, keep }),
    set,
    ask: (changes) => {
      hand.player.stop();
      kept = spelled(hand.state);
      report(free(changed(changes)));
    },
    mayChange: (name) => shown.free.includes(name),
    shows: (name) => !shown.hidden.includes(name),
  };

  const hover = (/** @type {unknown} */ what) => {
    if (what !== hand.hovered) redraw();
    hand.hovered = what;
  };
  const isHeld = listen(root, picture, {
    hover,
    keep: () => {
      draw(); // so that the next key finds handles that know the new state
      keep();
    },
  });
  root.addEventListener("keydown", () => frame && draw(), true);
  root.addEventListener("save", (event) => {
    save(picture, shown.caption, shown.name, /** @type {CustomEvent} */ (event).detail);
  });
  new ResizeObserver(() => {
    if (root.clientWidth) hand.isNarrow = root.clientWidth < NARROW_PIXELS;
    redraw();
  }).observe(root);

  const show = (/** @type {Shown} */ next) => {
    const isRepeat = JSON.stringify(next.state) === JSON.stringify(shown.state);
    shown = next;
    const echo = unanswered.indexOf(spelled(next.state));
    // The hand may have moved on since the report that this answers.
    const isStale = echo >= 0 || isRepeat;
    const isAhead = isStale || isHeld();
    if (!isRepeat || echo >= 0) unanswered = echo >= 0 ? unanswered.slice(echo + 1) : [];
    if (!isAhead) hand.player.stop();
    if (!isStale) kept = spelled(next.state);
    const seed = "seed" in next.state ? { seed: next.state.seed } : {};
    hand.state = { ...next.state, ...(isAhead ? free(hand.state) : {}), ...seed };
    hand.given = next.given;
    draw();
  };
  draw();
  return { root, show };
};

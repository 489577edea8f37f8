// Lessons on the site: the app's own layout, whose records come from files.

import { Here } from "../../lessons/view/screen.js";
import { address, quoted, readAddress, readSeed } from "./address.js";
import { handled } from "./handled.js";
import { load, read, site } from "./packs.js";

/**
 * @typedef {import("../../lessons/view/records.d.ts").Chosen} Chosen
 * @typedef {import("../../lessons/view/records.d.ts").Place} Place
 */

const KEPT_ON_THE_WAY = ["hide", "lock", "present"];

/** @type {(record: any) => any} */
const unlessRefused = (record) => {
  if (record.refusal) throw new Error(record.refusal);
  return record;
};

/** @type {(grid: {starts: Chosen, points: {chosen: Chosen, record: unknown}[]}, chosen: Chosen) => any} */
const pointOf = ({ starts, points }, chosen) => {
  const wanted = Object.entries({ ...starts, ...chosen });
  const point = points.find((each) => wanted.every(([name, text]) => each.chosen[name] === text));
  return unlessRefused(point?.record ?? { refusal: "Only the full app has these settings." });
};

/** A scene's setting from its text, as a value of the same type as `like`. */
const typed = (/** @type {string} */ text, /** @type {unknown} */ like) => {
  if (Array.isArray(like)) return text === "none" ? [] : text.split(",").map(Number);
  return typeof like === "string" ? text : JSON.parse(text);
};

/** @type {(sheet: any, chosen: Chosen) => import("../../lessons/view/records.d.ts").Picture} */
const sceneInPlay = ({ after, readings }, chosen) => {
  const changes = Object.entries(chosen).map(([name, text]) => [
    name,
    typed(text, after.scene.state[name]),
  ]);
  const scene = handled(after.scene, readings, Object.fromEntries(changes));
  return { ...after, scene, meaning: "" };
};

/** @type {Place} */
const place = {
  isLive: false,
  async fetch(kind, { lesson, step, seed, fit = "wide", chosen = {} }) {
    const part = (/** @type {unknown[]} */ ...name) => read("lesson", lesson, step, ...name);
    if (kind === "index") return read("lessons");
    if (kind === "luck") return unlessRefused(await part(kind));
    if (kind === "check") return pointOf(await part(kind), chosen);
    const sheet = unlessRefused(await part("sheet", seed))[fit];
    if (kind === "sheet") return sheet;
    if (sheet.readings) return sceneInPlay(sheet, chosen);
    return pointOf(await part(kind, seed), chosen)[fit];
  },
  go(to) {
    const { query } = readAddress();
    const kept = Object.fromEntries(KEPT_ON_THE_WAY.map((key) => [key, query.get(key)]));
    location.hash = address("lessons", to.lesson ? { ...to, ...kept } : {});
  },
  nextSeed: (seed) => (seed + 1) % site.draws.lessons,
  load,
  plotly: `${site.folder}/plotly.min.js`,
  waiting: "Loading…",
};

/** @type {(query: URLSearchParams, notices: string[]) => import("../../lessons/view/records.d.ts").At} */
const readAt = (query, notices) => {
  let [lesson, step] = [query.get("lesson"), query.get("step") ?? "1"];
  if (lesson !== null && !Object.hasOwn(site.steps, lesson)) {
    notices.push(`There is no lesson called ${quoted(lesson)} on this site.`);
    lesson = null;
  }
  if (lesson !== null && !site.steps[lesson].includes(step)) {
    notices.push(`This lesson has no step ${quoted(step)}. It starts at step 1.`);
    step = "1";
  }
  const names = (/** @type {string} */ key) => query.get(key)?.split(",") ?? [];
  return {
    lesson,
    step,
    seed: readSeed(query, site.draws.lessons, notices),
    hidden: names("hide"),
    locked: names("lock"),
    isPresenting: ["1", "true"].includes(query.get("present") ?? ""),
  };
};

/** @returns {import("./site.d.ts").Screen} */
export const lessons = () => {
  const here = new Here(place, readAt(new URLSearchParams(), []));
  const theme = matchMedia("(prefers-color-scheme: dark)");
  theme.onchange = () => here.figure.redraw();
  return {
    element: here.element,
    keys: ["lesson", "step", "seed", ...KEPT_ON_THE_WAY],
    show: (query, notices) => here.show(readAt(query, notices)),
    leave() {
      theme.onchange = null;
      here.leave();
    },
  };
};

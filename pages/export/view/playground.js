// The Playground on the site. A sentence is shown only in the state that Python wrote it for.

import { folded, part, prose } from "../../lessons/view/parts.js";
import { button } from "../../ui/scenes/controls.js";
import { mark, patch, respond } from "../../ui/scenes/marks.js";
import { stage } from "../../ui/scenes/stage.js";
import { address, amend, quoted, readSeed } from "./address.js";
import { handled } from "./handled.js";
import { load, read, site } from "./packs.js";

/**
 * @typedef {import("./site.d.ts").About} About
 * @typedef {import("./site.d.ts").Played} Played
 * @typedef {import("../../ui/scenes/stage.js").State} State
 */

/** @type {(a: State, b: State) => boolean} */
const isSame = (a, b) => Object.keys(a).every((name) => String(a[name]) === String(b[name]));

/**
 * A scene that starts as `first`, and writes in `sentence`.
 * @type {(name: string, about: About, scene: import("../../ui/scenes/stage.js").Scene<any, any>, first: Played, sentence: HTMLElement) => HTMLElement}
 */
const run = (name, { readings, presets }, scene, first, sentence) => {
  let drawn = first;
  let written = "";
  /** @type {typeof scene.draw} */
  const draw = (hand) => {
    const known = [drawn, ...presets].find((each) => isSame(each.scene.state, hand.state));
    const meaning = known?.meaning ?? "";
    if (meaning !== written) sentence.innerHTML = written = meaning;
    return scene.draw(hand);
  };
  const report = async (/** @type {State} */ state) => {
    const isNewDraw = state.seed !== drawn.scene.state.seed;
    const seed = isNewDraw ? state.seed % site.draws.playground : state.seed;
    try {
      if (isNewDraw) drawn = await read("scene", name, seed);
    } catch (error) {
      sentence.textContent = /** @type {Error} */ (error).message;
      return;
    }
    if (!staged.root.isConnected) return;
    if (isNewDraw) amend(address("playground", { view: name, seed }));
    staged.show(handled(drawn.scene, readings, { ...state, seed }));
  };
  sentence.replaceChildren();
  const staged = stage({ ...scene, draw }, handled(first.scene, readings, {}), report);
  return staged.root;
};

/** @returns {import("./site.d.ts").Screen} */
export const playground = () => {
  const element = Object.assign(document.createElement("div"), {
    className: "sk-lesson sk-playground",
  });
  respond(element);
  let visits = 0;

  /** @type {(name: string, about: About, scene: any, start: Played) => void} */
  const lay = (name, about, scene, start) => {
    const sentence = document.createElement("div");
    const views = Object.entries(site.scenes).map(([view, label]) =>
      button(label, () => location.assign(address("playground", { view })), {
        "aria-pressed": view === name,
      }),
    );
    const presets = about.presets.map((preset) =>
      button(
        preset.label,
        () => {
          amend(address("playground", { view: name }));
          lay(name, about, scene, preset);
        },
        preset.breaks ? { class: "breaks", title: "This one breaks the method." } : {},
      ),
    );
    patch(element, [
      part(
        "heading",
        mark("h1", {}, about.question),
        mark("div", { class: "choice", role: "group", "aria-label": "Scene" }, views),
      ),
      mark("div", { class: "st-key-figure", holds: run(name, about, scene, start, sentence) }),
      mark("div", { class: "meaning", holds: sentence }),
      part("bar", mark("span", { class: "aside" }, "Try this:"), presets),
      folded("The mathematics", prose(about.mathematics)),
    ]);
  };

  return {
    element,
    keys: ["view", "seed"],
    async show(query, notices) {
      const [visit, [first]] = [++visits, Object.keys(site.scenes)];
      const asked = query.get("view") ?? first;
      const name = Object.hasOwn(site.scenes, asked) ? asked : first;
      if (name !== asked) notices.push(`There is no scene called ${quoted(asked)} on this site.`);
      const seed = readSeed(query, site.draws.playground, notices);
      const [about, start] = await Promise.all([read("scene", name), read("scene", name, seed)]);
      const module = await load(start.scene.script);
      if (visit === visits) lay(name, about, module.default, start);
    },
  };
};

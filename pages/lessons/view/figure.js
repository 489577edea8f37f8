// A lesson's figure: the app's own chart or scene, in an element that outlives each redraw.

import { stage } from "../../ui/scenes/stage.js";

/**
 * @typedef {import("./records.d.ts").Picture} Picture
 * @typedef {object} Showing
 * @property {Picture} picture
 * @property {string[]} free the settings of a scene that the hand may change
 * @property {string} spell while this stays the same, what the hand did to a scene stays too
 * @property {(state: Record<string, unknown>) => void} report
 */

/** @param {import("./records.d.ts").Place} place */
export const figure = (place) => {
  const element = Object.assign(document.createElement("div"), { className: "st-key-figure" });
  /** @type {Showing | undefined} */
  let latest;
  /** @type {(ReturnType<typeof stage> & {spell: string}) | undefined} */
  let staged;

  const draw = async (/** @type {Showing} */ showing) => {
    const {
      picture: { chart, scene },
      free,
      spell,
    } = showing;
    const module = await place.load(scene?.script ?? "ui/chart.js");
    if (latest?.picture !== showing.picture || latest.spell !== spell) return;
    if (!scene) {
      if (staged) element.replaceChildren();
      staged = undefined;
      element.parentElement?.style.setProperty("--sk-own-height", `${chart?.height ?? 0}px`);
      const data = { ...chart, place: "lesson", plotly: place.plotly };
      return module.default({ data, parentElement: element });
    }
    const hidden = Object.keys(scene.state).filter((name) => !free.includes(name));
    const shown = { ...scene, free, hidden };
    if (staged?.spell === spell) return staged.show(shown);
    staged = { ...stage(module.default, shown, (state) => latest?.report(state)), spell };
    element.replaceChildren(staged.root);
  };

  /** Draw it though it is the same, as after a change of theme. */
  const redraw = () => {
    if (!latest) return;
    draw(latest).catch((error) => {
      console.error(error);
      element.textContent = "The figure could not be drawn. Reload the page.";
    });
  };
  const show = (/** @type {Showing} */ showing) => {
    const isSame = latest?.picture === showing.picture && latest.spell === showing.spell;
    latest = showing;
    if (!isSame) redraw();
  };
  return { element, show, redraw };
};

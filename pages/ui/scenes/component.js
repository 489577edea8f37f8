// The Streamlit component of a scene. A stage outlives Streamlit's elements, so a drag does too.

/**
 * @typedef {import("./stage.js").Shown & {place: string, script: string, stage: string}} Data
 * @typedef {{data: Data, parentElement: HTMLElement, setTriggerValue: (name: string, value: unknown) => void}} Component
 * @typedef {ReturnType<typeof import("./stage.js").stage>} Stage
 */

/** @type {Map<string, Stage & {script: string}>} */
const stages = new Map();
/** @type {Map<string, Component>} */
const latest = new Map();

const load = (/** @type {string} */ address) => import(new URL(address, document.baseURI).href);

const show = async (/** @type {Component} */ component) => {
  const { data, parentElement } = component;
  const [{ stage }, scene] = await Promise.all([load(data.stage), load(data.script)]);
  if (latest.get(data.place) !== component) return;
  const report = (/** @type {unknown} */ state) =>
    latest.get(data.place)?.setTriggerValue("keep", state);
  let shown = stages.get(data.place);
  if (shown?.script === data.script) shown.show(data);
  else shown = { ...stage(scene.default, data, report), script: data.script };
  if (!shown) return;
  stages.set(data.place, shown);
  if (shown.root.parentNode !== parentElement) parentElement.replaceChildren(shown.root);
};

export default (/** @type {Component} */ component) => {
  const { place } = component.data;
  if (!stages.get(place)?.root.isConnected) stages.delete(place); // left behind on another page
  latest.set(place, component);
  show(component).catch((error) => {
    console.error(error);
    component.parentElement.textContent = "The scene could not be drawn. Reload the page.";
  });
};

// Lessons in the app. Streamlit keeps the address, and records come over plain HTTP.

/**
 * @typedef {import("./records.d.ts").Place} Place
 * @typedef {{at: import("./records.d.ts").At, scripts: string, plotly: string, waiting: string}} Data
 * @typedef {{data: Data, parentElement: HTMLElement, setTriggerValue: (name: string, value: unknown) => void}} Component
 */

const UNREACHED = "The server did not answer. Your answers are safe in this browser.";

/** @type {Component} */
let latest;
/** @type {import("./screen.js").Here | undefined} */
let here;

/** @type {Place} */
const place = {
  isLive: true,
  async fetch(kind, { chosen = {}, ...wanted }, signal) {
    const settings = Object.entries(chosen).map(([name, value]) => [`set.${name}`, value]);
    const query = new URLSearchParams(
      [...Object.entries(wanted), ...settings].map((pair) => pair.map(String)),
    );
    const record = await fetch(`lesson-records/${kind}?${query}`, { signal })
      .then((response) => response.json())
      .catch(() => ({ refusal: UNREACHED }));
    if (record.refusal) throw new Error(record.refusal);
    return record;
  },
  go: (to) => latest.setTriggerValue("go", to),
  nextSeed: (seed) => (seed + 1) % 2 ** 31,
  load: (script) => import(new URL(latest.data.scripts + script, document.baseURI).href),
  get plotly() {
    return latest.data.plotly;
  },
  get waiting() {
    return latest.data.waiting;
  },
};

/** A room's scripts load only for one who leads it. */
const lead = async () => {
  /** @type {typeof import("../../room/view/lead.js")} */
  const { Lead } = await place.load("room/view/lead.js");
  if (!here) return undefined;
  const companion = here.companion instanceof Lead ? here.companion : new Lead(here);
  here.companion = companion;
  return companion;
};

const wasLeading = () => {
  try {
    return "sketchkit.leading" in sessionStorage;
  } catch {
    return false;
  }
};

document.addEventListener("click", async ({ target }) => {
  if (target instanceof Element && target.closest("[data-room]")) (await lead())?.invite();
});

const show = async () => {
  const { Here } = await place.load("lessons/view/screen.js");
  const { data, parentElement } = latest;
  if (here?.element.parentNode !== parentElement) {
    here?.leave();
    here = new Here(place, data.at);
    if (here) parentElement.replaceChildren(here.element);
    if (wasLeading()) await lead();
  }
  here?.show(latest.data.at);
};

export default (/** @type {Component} */ component) => {
  latest = component;
  show().catch((error) => {
    console.error(error);
    component.parentElement.textContent = "The lesson could not be shown. Reload the page.";
  });
};

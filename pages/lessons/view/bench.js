// The figure's side of a screen: the figure, its numbers, and the controls that a student may turn.

import { button } from "../../ui/scenes/controls.js";
import { mark } from "../../ui/scenes/marks.js";
import { aside, part } from "./parts.js";

/**
 * @typedef {import("./screen.js").Here} Here
 * @typedef {import("./records.d.ts").Control} Control
 * @typedef {import("./records.d.ts").Picture} Picture
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

/** @type {(control: Control, value: string, choose: (value: string) => void, disabled?: string) => Marks} */
const widget = ({ kind, label, stops, isTyped }, value, choose, disabled) => {
  const named = { "aria-label": label, disabled };
  const typed = (/** @type {HTMLInputElement} */ input) => choose(input.value.trim());
  if (kind === "text") return mark("input", { ...named, type: "text", value, change: typed });
  if (kind === "choice") {
    const options = stops.map((stop) =>
      mark("option", { value: stop.value, selected: stop.value === value }, stop.label),
    );
    return mark("select", { ...named, change: typed }, options);
  }
  if (kind === "several") {
    const names = value === "none" ? [] : value.split(",");
    return stops.map((stop) => {
      const others = names.filter((name) => name !== stop.value);
      const checked = others.length < names.length;
      const change = () => choose((checked ? others : [...names, stop.value]).join(",") || "none");
      return mark("label", {}, [
        mark("input", { type: "checkbox", checked, disabled, change }),
        mark("span", {}, stop.label),
      ]);
    });
  }
  const exact = stops.findIndex((stop) => stop.value === value);
  const index =
    exact < 0 ? stops.filter((stop) => !(Number(stop.value) > Number(value))).length - 1 : exact;
  return [
    mark("input", {
      ...named,
      type: "range",
      max: stops.length - 1,
      value: Math.max(0, index),
      "aria-valuetext": value,
      input: (/** @type {HTMLInputElement} */ input) => choose(stops[Number(input.value)].value),
    }),
    isTyped
      ? mark("input", {
          "aria-label": `${label}, exactly`,
          disabled,
          class: "exact",
          inputmode: "decimal",
          value,
          change: typed,
        })
      : mark("output", {}, stops[index]?.label ?? value),
  ];
};

/**
 * A control that does not apply now, such as one of another embedding, is left out.
 * @type {(here: Here, controls: Control[]) => Marks}
 */
export const controlRow = (here, controls) => {
  const applying = here.now.played?.applying;
  return [
    part(
      "controls",
      controls
        .filter(({ name }) => here.shows(name) && (applying?.includes(name) ?? true))
        .map((control) => {
          const choose = (/** @type {string} */ value) => here.play({ [control.name]: value });
          const value = here.now.chosen[control.name] ?? control.start;
          return mark(
            "div",
            { key: control.name, class: `control ${control.kind}`, title: control.help },
            [
              mark("span", {}, control.label),
              mark(
                "div",
                {},
                widget(control, value, choose, here.fixes(control.name) ? "" : undefined),
              ),
            ],
          );
        }),
    ),
    !here.place.isLive &&
      aside("These controls offer what was computed ahead. The full app has more."),
  ];
};

/** @type {(here: Here, hasSeed: boolean) => Marks} */
export const drawAgain = (here, hasSeed) =>
  hasSeed &&
  here.shows("seed") &&
  button("Draw again", () => here.go({ seed: here.place.nextSeed(here.at.seed) }), {
    disabled: here.fixes("seed") ? "" : undefined,
    title: "Make new random choices, and keep every other setting.",
  });

/** @type {(here: Here, picture: Picture | undefined, hasLink: boolean) => Marks} */
export const figureMarks = (here, picture, hasLink) => [
  mark("div", {
    key: "figure",
    class: `figure ${picture?.scene ? "scene" : "chart"}`,
    holds: here.figure.element,
  }),
  part(
    "numbers",
    picture?.headlines.map(({ label, shown, help }) =>
      mark("label", { title: help }, [mark("span", {}, label), mark("output", {}, shown)]),
    ),
    picture &&
      hasLink &&
      here.place.isLive &&
      !here.at.isPresenting &&
      mark("a", { href: `.${picture.link.address}` }, `Open this in the ${picture.link.page} page`),
  ),
];

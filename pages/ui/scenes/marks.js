// What a scene draws with: marks, as plain records, and the patch that puts them on the page.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {object} Handle
 * @property {string} sets the setting that it changes; the handle is inert while that is fixed
 * @property {string} label
 * @property {{now: number, low: number, high: number, text?: string}} [value] else it is a button
 * @property {(at: Point, from: Point) => void} [drag]
 * @property {(right: number, up: number) => void} [nudge] arrow keys; Shift gives 5 at a time
 * @property {(at: Point) => void} [tap] a click, or Enter
 * @property {() => void} [remove] Delete, or a double click
 * @property {() => void} [drop] just before the state goes into the link
 * @typedef {object} Behaviour
 * @property {string} [key]
 * @property {Handle} [handle]
 * @property {unknown} [hover]
 * @property {() => void} [press]
 * @property {(field: HTMLInputElement) => void} [input]
 * @property {(field: HTMLInputElement) => void} [change]
 * @property {string} [html] safe markup, in place of children
 * @property {Element} [holds] an element that looks after itself, in place of children
 * @typedef {Behaviour & Record<string, unknown>} Attributes
 * @typedef {{tag: string, attributes: Attributes, children: Mark[] | string}} Mark
 * @typedef {Mark | false | null | undefined | MarkList} Marks
 * @typedef {Marks[]} MarkList
 */

export const INK = "var(--ink)";
export const PAPER = "var(--paper)";
export const GREY = "var(--grey)"; // the original, the truth and guides
export const FAINT = "var(--faint)";
export const BLUE = "var(--blue)"; // the sketch, or a positive number
export const RED = "var(--red)"; // trouble, or a negative number
export const GREEN = "var(--green)";
export const PURPLE = "var(--purple)";

const SVG = "http://www.w3.org/2000/svg";
const NOT_ATTRIBUTES = new Set([
  "key",
  "handle",
  "hover",
  "press",
  "input",
  "change",
  "html",
  "holds",
]);
const PROPERTIES = new Set(["value", "checked", "selected"]); // a used field ignores the attribute

/** @type {WeakMap<Element, Mark>} */
export const markOf = new WeakMap();

/** @type {(marks: Marks, into?: Mark[]) => Mark[]} */
export const flat = (marks, into = []) => {
  if (Array.isArray(marks)) for (const inner of marks) flat(inner, into);
  else if (marks) into.push(marks);
  return into;
};

/** @type {(tag: string, attributes: Attributes, children?: Marks | string) => Mark} */
export const mark = (tag, attributes, children) => ({
  tag,
  attributes,
  children: typeof children === "string" ? children : flat(children),
});

/** @type {(attributes: Attributes, ...children: Marks[]) => Mark} */
export const group = (attributes, ...children) => mark("g", attributes, children);

/** @type {(x1: number, y1: number, x2: number, y2: number, more?: Attributes) => Mark} */
export const line = (x1, y1, x2, y2, more) =>
  mark("line", { x1, y1, x2, y2, stroke: GREY, ...more });

/** @type {(cx: number, cy: number, r: number, more?: Attributes) => Mark} */
export const dot = (cx, cy, r, more) => mark("circle", { cx, cy, r, ...more });

/**
 * A rectangle from any corner to the opposite one.
 * @type {(x1: number, y1: number, x2: number, y2: number, more?: Attributes) => Mark}
 */
export const box = (x1, y1, x2, y2, more) =>
  mark("rect", {
    x: Math.min(x1, x2),
    y: Math.min(y1, y2),
    width: Math.abs(x2 - x1),
    height: Math.abs(y2 - y1),
    ...more,
  });

/** @type {(d: string, more?: Attributes) => Mark} */
export const path = (d, more) => mark("path", { d, fill: "none", ...more });

/** @type {(points: Point[]) => string} */
export const through = (points) =>
  points.map(({ x, y }, i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

/**
 * Words, centred on y. Classes: middle, end, small, large, bold, halo.
 * @type {(x: number, y: number, text: Marks | string, classes?: string, fill?: string) => Mark}
 */
export const words = (x, y, text, classes, fill = INK) =>
  mark("text", { x, y, dy: "0.35em", class: classes, fill }, text);

/**
 * The knob that every handle wears, with room around it for a finger.
 * @type {(x: number, y: number, colour?: string, reach?: number) => Mark[]}
 */
export const knob = (x, y, colour = BLUE, reach = 16) => [
  dot(x, y, reach, { fill: "transparent" }),
  dot(x, y, 7, { class: "knob", fill: PAPER, stroke: colour, "stroke-width": 3 }),
];

/**
 * Says what a ghost's dashes are, from x rightward.
 * @type {(x: number, y: number, text?: string) => Mark[]}
 */
export const ghostKey = (x, y, text = "before") => [
  line(x, y, x + 18, y),
  words(x + 22, y, text, "small halo", GREY),
];

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** @type {(value: number, digits?: number) => number} */
export const rounded = (value, digits = 0) => Number(value.toFixed(digits)) + 0; // never −0

/** @type {(count: number) => number[]} */
export const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** @type {(values: number[]) => number} */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @type {(values: number[], p: number) => number} */
export const norm = (values, p) => (p === 1 ? sum(values.map(Math.abs)) : Math.hypot(...values));

/** @type {<T>(values: T[], index: number, value: T) => T[]} */
export const replaced = (values, index, value) =>
  values.map((old, i) => (i === index ? value : old));

/**
 * Three significant digits, as the pages write numbers.
 * @type {(value: number) => string}
 */
export const formatNumber = (value) => {
  if (Number.isNaN(value)) return "undefined";
  if (value < -1e-12) return `−${formatNumber(-value)}`;
  if (value < 1e-12) return "0"; // what rounding leaves of a sum that cancels
  if (value === Number.POSITIVE_INFINITY) return "∞";
  const isWhole = value >= 99.95 || Math.abs(value - Math.round(value)) < 1e-12;
  return isWhole ? Math.round(value).toLocaleString("en") : value.toPrecision(3);
};

/**
 * With no trailing zeros, for arithmetic that is to be checked by hand.
 * @type {(value: number, digits?: number) => string}
 */
export const brief = (value, digits = 2) =>
  String(rounded(value, Math.abs(value) < 100 ? digits : 0)).replace("-", "−");

/** @type {(element: Element, next: Mark) => void} */
const update = (element, next) => {
  const old = markOf.get(element);
  markOf.set(element, next);
  for (const name in old?.attributes) {
    if (!(name in next.attributes)) element.removeAttribute(name);
  }
  for (const name in next.attributes) {
    const value = next.attributes[name];
    if (NOT_ATTRIBUTES.has(name) || value === old?.attributes[name]) continue;
    if (PROPERTIES.has(name)) Object.assign(element, { [name]: value });
    else if (value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
  const { html, holds } = next.attributes;
  const wasText = typeof old?.children === "string" || old?.attributes.html !== undefined;
  if (holds) {
    if (holds.parentNode !== element) element.replaceChildren(holds);
  } else if (html !== undefined) {
    if (html !== old?.attributes.html) element.innerHTML = html;
  } else if (typeof next.children !== "string") {
    if (wasText) element.textContent = "";
    patch(element, next.children);
  } else if (next.children !== old?.children) element.textContent = next.children;
};

/**
 * Make `parent` hold `marks`. An element whose mark has a `key` stays, and so keeps the focus.
 * @type {(parent: Element, marks: Mark[]) => void}
 */
export const patch = (parent, marks) => {
  const wanted = new Set(marks.map((each) => each.attributes.key));
  const keyOf = (/** @type {Element} */ element) => markOf.get(element)?.attributes.key;
  let cursor = parent.firstElementChild;
  const dropCursor = () => {
    const dropped = cursor;
    cursor = cursor?.nextElementSibling ?? null;
    dropped?.remove();
  };
  for (const next of marks) {
    const { key } = next.attributes;
    const stays = key !== undefined && [...parent.children].some((child) => keyOf(child) === key);
    // Clear the way to a keyed element, as moving it would take its focus.
    while (cursor && (keyOf(cursor) === undefined ? stays : !wanted.has(keyOf(cursor)))) {
      dropCursor();
    }
    let element = cursor;
    if (cursor && keyOf(cursor) === key && cursor.localName === next.tag) {
      cursor = cursor.nextElementSibling;
    } else {
      const isSvg = parent.namespaceURI === SVG || next.tag === "svg";
      element =
        (stays && [...parent.children].find((child) => keyOf(child) === key)) ||
        (isSvg ? document.createElementNS(SVG, next.tag) : document.createElement(next.tag));
      parent.insertBefore(element, cursor);
    }
    if (element) update(element, next);
  }
  while (cursor) dropCursor();
};

/**
 * The nearest element, from `target` up to `root`, whose mark has that behaviour.
 * @type {(root: Element, target: EventTarget | null, behaviour: keyof Behaviour) => Element | undefined}
 */
export const holder = (root, target, behaviour) => {
  for (let at = target; at instanceof Element && at !== root; at = at.parentNode) {
    if (markOf.get(at)?.attributes[behaviour] !== undefined) return at;
  }
};

/**
 * Call the `press`, `input` and `change` of the marks in `root`, and then `after`.
 * @type {(root: Element, after?: () => void) => void}
 */
export const respond = (root, after) => {
  const behaviours = /** @type {const} */ ({ click: "press", input: "input", change: "change" });
  for (const [type, behaviour] of Object.entries(behaviours)) {
    root.addEventListener(type, (event) => {
      const element = holder(root, event.target, behaviour);
      if (!element) return;
      event.stopPropagation(); // a scene may lie inside a lesson
      markOf.get(element)?.attributes[behaviour]?.(/** @type {HTMLInputElement} */ (element));
      after?.();
    });
  }
};

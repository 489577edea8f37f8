// Mouse, touch and keys, turned into calls on the handle that they fall on.

import { holder, markOf, respond } from "./marks.js";

/**
 * @typedef {import("./marks.js").Handle} Handle
 * @typedef {import("./marks.js").Point} Point
 */

const TAP_PIXELS = 4;
const KEEP_AFTER_KEYS = 350; // milliseconds, so that a held key makes one entry in the history
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowRight: [1, 0], ArrowLeft: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {(element: Element | undefined) => import("./marks.js").Attributes} */
const attributesOf = (element) => (element && markOf.get(element)?.attributes) ?? {};

/**
 * @param {HTMLElement} root
 * @param {SVGSVGElement} picture
 * @param {{keep: () => void, hover: (what: unknown) => void}} stage
 * @returns {() => boolean} whether a change is under way
 */
export const listen = (root, picture, { keep, hover }) => {
  /** @type {{handle: Handle, id: number, from: PointerEvent, hasMoved: boolean} | undefined} */
  let held;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  /** @type {(event: MouseEvent) => Point} */
  const place = ({ clientX, clientY }) =>
    new DOMPoint(clientX, clientY).matrixTransform(picture.getScreenCTM()?.inverse());
  const handleAt = (/** @type {EventTarget | null} */ target) =>
    attributesOf(holder(root, target, "handle")).handle;
  const hoverAt = (/** @type {Event} */ { target }) =>
    hover(attributesOf(holder(root, target, "hover")).hover);

  picture.addEventListener("pointerdown", (event) => {
    if (held || event.button) return;
    hoverAt(event);
    const handle = handleAt(event.target);
    if (!handle) return;
    held = { handle, id: event.pointerId, from: event, hasMoved: false };
    picture.setPointerCapture(event.pointerId);
  });
  // Browsers ignore touch-action inside an SVG. A finger on anything else scrolls the page.
  picture.addEventListener(
    "touchstart",
    (event) => handleAt(event.target)?.drag && event.preventDefault(),
    { passive: false },
  );
  picture.addEventListener("pointermove", (event) => {
    if (!held) return hoverAt(event);
    const { from, handle, id } = held;
    if (event.pointerId !== id) return;
    const moved = Math.hypot(event.clientX - from.clientX, event.clientY - from.clientY);
    held.hasMoved ||= moved > TAP_PIXELS;
    if (held.hasMoved) handle.drag?.(place(event), place(from));
  });
  const letGo = (/** @type {PointerEvent} */ event) => {
    if (event.pointerId !== held?.id) return;
    const { handle, hasMoved } = held;
    held = undefined;
    if (!hasMoved && event.type === "pointerup") handle.tap?.(place(event));
    handle.drop?.();
    keep();
  };
  picture.addEventListener("pointerup", letGo);
  picture.addEventListener("pointercancel", letGo);
  picture.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") hover(undefined);
  });
  picture.addEventListener("dblclick", ({ clientX, clientY }) => {
    handleAt(document.elementFromPoint(clientX, clientY))?.remove?.();
    keep();
  });
  // On the root: with a listener for focus, an SVG element becomes a tab stop.
  root.addEventListener("focusin", hoverAt);

  root.addEventListener("keydown", (event) => {
    const element = holder(root, event.target, "handle");
    const { handle } = attributesOf(element);
    if (!element || !handle || event.altKey || event.ctrlKey || event.metaKey) return;
    const [arrow, pace] = [ARROWS[event.key], event.shiftKey ? 5 : 1];
    if (arrow && handle.nudge) handle.nudge(pace * arrow[0], pace * arrow[1]);
    else if (["Delete", "Backspace"].includes(event.key) && handle.remove) handle.remove();
    else if (["Enter", " "].includes(event.key) && handle.tap && !handle.value) {
      const { x, y, width, height } = /** @type {SVGGraphicsElement} */ (element).getBBox();
      handle.tap({ x: x + width / 2, y: y + height / 2 });
    } else return;
    event.preventDefault();
    event.stopPropagation();
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = undefined;
      keep();
    }, KEEP_AFTER_KEYS);
  });
  respond(root, keep);
  return () => held !== undefined || timer !== undefined;
};

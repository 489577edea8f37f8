// A scene's picture as a file that needs neither our styles nor our fonts.

import { box, mark, patch, words } from "./marks.js";

const STYLES = [
  ...["fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin"],
  ...["opacity", "display", "paint-order", "font-size", "font-weight", "text-anchor"],
];
const FOOT = 20;

/** Drawing programs do not read the notation in which a browser reports a mixed colour. */
const plain = (/** @type {string} */ value) =>
  value.replace(/color\(srgb ([^ ]+) ([^ ]+) ([^ )]+).*\)/, (_, ...parts) => {
    const channels = parts.slice(0, 3).map((part) => Math.round(255 * part));
    return `rgb(${channels.join(", ")})`;
  });

/** @type {(picture: SVGSVGElement, caption: string) => SVGSVGElement} */
const standAlone = (picture, caption) => {
  const copy = /** @type {SVGSVGElement} */ (picture.cloneNode(true));
  const copies = copy.querySelectorAll("*");
  picture.querySelectorAll("*").forEach((element, index) => {
    const style = getComputedStyle(element);
    for (const name of STYLES)
      copies[index].setAttribute(name, plain(style.getPropertyValue(name)));
  });
  const { width, height } = picture.viewBox.baseVal;
  const { backgroundColor, color } = getComputedStyle(picture);
  const lines = caption.match(new RegExp(`.{1,${Math.floor(width / 6)}}(?: |$)`, "g")) ?? [];
  const bottom = height + FOOT * lines.length;
  const paper = document.createElementNS(copy.namespaceURI, "g");
  patch(paper, [
    box(0, 0, width, bottom, { fill: backgroundColor }),
    mark(
      "g",
      { "font-size": 12 },
      lines.map((text, i) => words(4, height + FOOT * (i + 0.5), text, undefined, color)),
    ),
  ]);
  copy.prepend(paper);
  const size = { viewBox: `0 0 ${width} ${bottom}`, width, height: bottom };
  const font = { "font-family": "'Source Sans 3', 'Source Sans Pro', Calibri, Arial, sans-serif" };
  for (const [name, value] of Object.entries({ ...size, ...font }))
    copy.setAttribute(name, `${value}`);
  return copy;
};

/** @type {(picture: SVGSVGElement, caption: string, name: string, format: string) => Promise<void>} */
export const save = async (picture, caption, name, format) => {
  const text = new XMLSerializer().serializeToString(standAlone(picture, caption));
  let href = `data:image/svg+xml,${encodeURIComponent(text)}`;
  if (format === "png") {
    const image = Object.assign(new Image(), { src: href });
    await image.decode();
    const size = { width: 2 * image.width, height: 2 * image.height };
    const canvas = Object.assign(document.createElement("canvas"), size);
    canvas.getContext("2d")?.drawImage(image, 0, 0, size.width, size.height);
    href = canvas.toDataURL();
  }
  Object.assign(document.createElement("a"), { href, download: `${name}.${format}` }).click();
};

// The exported site: a menu, and the screen that the address names.

import { notice } from "../../lessons/view/parts.js";
import { flat, mark, patch } from "../../ui/scenes/marks.js";
import { address, quoted, readAddress } from "./address.js";
import { glossary } from "./glossary.js";
import { lessons } from "./lessons.js";
import { playground } from "./playground.js";

/** @type {Record<string, {label: string, open: () => import("./site.d.ts").Screen}>} */
const PAGES = {
  lessons: { label: "Lessons", open: lessons },
  playground: { label: "Playground", open: playground },
  glossary: { label: "Glossary", open: glossary },
};
const FONT_PATIENCE = 1500; // milliseconds

const [header, main] = document.body.children;
/** @type {{page: string, screen: import("./site.d.ts").Screen} | undefined} */
let shown;

/** @type {(page: string, notices: string[]) => void} */
const drawHeader = (page, notices) => {
  const links = Object.entries(PAGES).map(([name, { label }]) =>
    mark("a", { href: address(name), "aria-current": name === page ? "page" : undefined }, label),
  );
  const lines = notices.map((text) => mark("p", {}, text));
  const menu = mark("nav", { "aria-label": "Pages" }, [mark("strong", {}, "sketchkit"), links]);
  patch(header, flat([menu, lines.length > 0 && notice("odd", lines)]));
};

const follow = async () => {
  const { hash } = location;
  const { page: named, query } = readAddress();
  // The app's Start page has no name, and its scene is in the Playground here.
  const asked = named || (query.has("view") ? "playground" : "lessons");
  const isHere = Object.hasOwn(PAGES, asked);
  const page = isHere ? asked : "lessons";
  if (shown?.page !== page) {
    shown?.screen.leave?.();
    shown = { page, screen: PAGES[page].open() };
    main.replaceChildren(shown.screen.element);
    document.title = `${PAGES[page].label} · sketchkit`;
    scrollTo(0, 0);
  }
  const known = ["v", ...shown.screen.keys];
  const strays = [...query.keys()].filter((key) => !known.includes(key)).map(quoted);
  const notices = [];
  if (!isHere) notices.push(`This site has no page ${quoted(asked)}. The full app has more.`);
  else if (strays.length) notices.push(`This site ignores ${strays.join(", ")} in an address.`);
  if ((query.get("v") ?? "1") !== "1") notices.push("This link was read as one of version 1.");
  drawHeader(page, notices);
  try {
    await shown.screen.show(isHere ? query : new URLSearchParams(), notices);
  } catch (error) {
    notices.push(/** @type {Error} */ (error).message);
  }
  if (location.hash === hash) drawHeader(page, notices);
};

// A chart measures its words once, so it should have their font by then.
await Promise.race([
  document.fonts.load('1em "Source Sans"').catch(() => {}),
  new Promise((resume) => setTimeout(resume, FONT_PATIENCE)),
]);
addEventListener("hashchange", follow);
follow();

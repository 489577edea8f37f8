// The glossary on the site. Its search follows the rule of pages/glossary/entries.py.

import { aside } from "../../lessons/view/parts.js";
import { button } from "../../ui/scenes/controls.js";
import { flat, mark, patch, respond } from "../../ui/scenes/marks.js";
import { address, amend } from "./address.js";
import { read } from "./packs.js";

/** @typedef {import("./site.d.ts").Term} Term */

/** @type {(text: string) => string[]} */
const wordsOf = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .match(/[\p{L}\p{N}_]+|[^\s.,:;()-]/gu) ?? [];

/** @type {(terms: Term[], text: string) => Term[]} */
const search = (terms, text) => {
  const wanted = wordsOf(text);
  const hasAll = (/** @type {string} */ within) => {
    const words = wordsOf(within);
    return wanted.every((want) =>
      words.some((word) => word === want || (want.length > 1 && word.startsWith(want))),
    );
  };
  const distance = (/** @type {Term} */ { term }) =>
    2 * Number(term !== text.trim()) + Number(String(wordsOf(term)) !== String(wanted));
  const named = terms.filter(({ term, otherWords }) => hasAll(`${term} ${otherWords}`));
  const described = terms.filter(({ term, meaning }) => hasAll(`${term} ${meaning}`));
  named.sort((a, b) => distance(a) - distance(b));
  return wanted.length ? [...new Set([...named, ...described])] : [];
};

const entry = (/** @type {Term} */ { term, meaning, scene }) =>
  mark("div", {}, [
    mark("dt", {}, term),
    mark("dd", {}, [
      mark("span", {}, `${meaning} `),
      scene !== null &&
        mark("a", { href: address("playground", { view: scene }) }, "See it in the Playground"),
    ]),
  ]);

/** @returns {import("./site.d.ts").Screen} */
export const glossary = () => {
  const element = Object.assign(document.createElement("div"), {
    className: "sk-lesson sk-glossary",
  });
  /** @type {Record<string, Term[]>} */
  let sections = {};
  let [section, text] = ["", ""];

  const draw = () => {
    const isSearching = text.trim() !== "";
    const terms = isSearching ? search(Object.values(sections).flat(), text) : sections[section];
    const input = (/** @type {HTMLInputElement} */ { value }) => {
      text = value;
      amend(address("glossary", { search: text.trim() }));
    };
    const choose = (/** @type {string} */ title) => () => {
      section = title;
    };
    const titles = Object.keys(sections).map((title) =>
      button(title, choose(title), { "aria-pressed": title === section }),
    );
    const placeholder = "For example: kappa, l1, leverage";
    const found = terms.length ? `Found: ${terms.length}.` : "Nothing matches. Try a shorter word.";
    const marks = flat([
      mark("h1", {}, "Glossary"),
      mark("label", { key: "search" }, [
        mark("span", {}, "Search for a word or a symbol"),
        mark("input", { type: "text", maxlength: 60, placeholder, value: text, input }),
      ]),
      isSearching
        ? aside(`${found} Clear the box to see everything.`)
        : mark("div", { class: "choice", role: "group", "aria-label": "Section" }, titles),
      mark("dl", {}, terms.map(entry)),
    ]);
    patch(element, marks);
  };
  respond(element, draw);

  return {
    element,
    keys: ["search"],
    async show(query) {
      sections = await read("glossary");
      [section, text] = [Object.keys(sections)[0], query.get("search") ?? ""];
      draw();
    },
  };
};

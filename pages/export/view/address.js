// An address is the app's own, after a #: index.html#/lessons?v=1&lesson=NAME&step=2&seed=0.

/** @type {(page: string, values?: Record<string, unknown>) => string} */
export const address = (page, values = {}) => {
  const given = Object.entries(values).filter(([, value]) => value !== null && value !== "");
  const query = new URLSearchParams([["v", "1"], ...given.map(([key, v]) => [key, String(v)])]);
  return `#/${page}?${query}`;
};

export const readAddress = () => {
  const [, page = "", query] = location.hash.match(/^#\/?([^?]*)\??(.*)/) ?? [];
  return { page, query: new URLSearchParams(query) };
};

/** Keep the address up to date, with no new entry in the history. */
export const amend = (/** @type {string} */ hash) => {
  try {
    history.replaceState(null, "", hash);
  } catch {
    // A sandboxed frame may refuse, and nobody sees its address.
  }
};

export const quoted = (/** @type {string} */ text) => `“${text.slice(0, 40)}”`;

/** @type {(query: URLSearchParams, draws: number, notices: string[]) => number} */
export const readSeed = (query, draws, notices) => {
  const text = query.get("seed") ?? "0";
  if (/^\d+$/.test(text) && Number(text) < draws) return Number(text);
  notices.push(`This site has seeds 0 to ${draws - 1}, and not ${quoted(text)}. It shows seed 0.`);
  return 0;
};

// The keys to rooms, kept in the browser. They are never part of an address.

/** @typedef {"member" | "lecturer"} Role */

const VERSION = 1;
const LEADING = "sketchkit.leading"; // lessons/view/component.js looks for it too

const prefix = (/** @type {Role} */ role) => `sketchkit.${role}.`;

/** @type {<T>(use: () => T) => T | undefined} */
const unlessBlocked = (use) => {
  try {
    return use();
  } catch {
    return undefined;
  }
};

/** @type {(role: Role, code: string) => {code: string, key: string, made: number} | undefined} */
export const keptKey = (role, code) =>
  unlessBlocked(() => {
    const kept = JSON.parse(localStorage.getItem(prefix(role) + code) ?? "");
    return kept.version === VERSION ? { ...kept, code } : undefined;
  });

/**
 * False where the browser refuses.
 * @type {(role: Role, code: string, key: string) => boolean}
 */
export const keepKey = (role, code, key) => {
  const kept = JSON.stringify({ version: VERSION, key, made: Date.now() });
  unlessBlocked(() => localStorage.setItem(prefix(role) + code, kept));
  return keptKey(role, code)?.key === key;
};

/** @type {(role: Role, code: string) => void} */
export const forgetKey = (role, code) =>
  unlessBlocked(() => localStorage.removeItem(prefix(role) + code));

export const newKey = () =>
  [...crypto.getRandomValues(new Uint8Array(16))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");

/** The rooms that this browser opened, newest first. */
export const ownRooms = () =>
  (unlessBlocked(() => Object.keys(localStorage)) ?? [])
    .filter((name) => name.startsWith(prefix("lecturer")))
    .flatMap((name) => keptKey("lecturer", name.slice(prefix("lecturer").length)) ?? [])
    .sort((a, b) => b.made - a.made);

/** Kept for the tab alone, so that a look ahead in another tab moves no phone. */
export const ledHere = () =>
  keptKey("lecturer", unlessBlocked(() => sessionStorage.getItem(LEADING)) ?? "");

export const leadHere = (/** @type {string | null} */ code) =>
  unlessBlocked(() =>
    code ? sessionStorage.setItem(LEADING, code) : sessionStorage.removeItem(LEADING),
  );

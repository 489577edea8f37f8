// Reads what packing.py wrote, each file when it is first needed.

/** @type {import("./site.d.ts").Site} */
export const site = JSON.parse(document.getElementById("site")?.textContent ?? "");

const UNREAD =
  "A file of this site could not be read. Reload the page. If the site came as a zip file, unpack all of it first.";

/** @type {Map<string, Promise<any>>} */
const packs = new Map();

/** @type {(name: string) => Promise<string>} */
const packedText = (name) =>
  new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { packed: "" });
    script.src = `${site.folder}/${name}.js`;
    script.onload = () => resolve(script.packed);
    script.onerror = reject;
    document.head.append(script);
    script.remove();
  });

/** Each piece refers only to earlier ones, and the last is the whole record. */
const joined = (/** @type {unknown[]} */ pieces) => {
  /** @type {(value: any) => unknown} */
  const whole = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(whole);
    if ("$" in value) return pieces[value.$];
    if ("$json" in value) return JSON.stringify(whole(value.$json));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, whole(item)]));
  };
  for (const [index, piece] of pieces.entries()) pieces[index] = whole(piece);
  return pieces.at(-1);
};

const unpack = async (/** @type {string} */ name) => {
  try {
    const bytes = Uint8Array.from(atob(await packedText(name)), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return joined(await new Response(stream).json());
  } catch {
    packs.delete(name);
    throw new Error(UNREAD);
  }
};

/** @type {(...parts: unknown[]) => Promise<any>} */
export const read = async (...parts) => {
  const asked = parts.join("_");
  const name = site.copies[asked] ?? asked;
  if (!packs.has(name)) packs.set(name, unpack(name));
  return packs.get(name);
};

/** One of our modules, by its path under pages/. */
export const load = (/** @type {string} */ script) => import(`sketchkit/${script}`);

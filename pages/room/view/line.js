// One browser's line to a room: requests out, and whole views back.
// Views come over a WebSocket. While there is none, the line asks for one every few seconds.

// In milliseconds.
const BETWEEN_LOOKS = 2000;
const BETWEEN_SOCKETS = 15_000; // after one that never opened
const LONGEST_SILENCE = 45_000; // the server speaks every 20 s

/** `status` is 0 if the server was not reached. */
export class Refusal extends Error {
  constructor(message = "The server did not answer.", status = 0) {
    super(message);
    this.status = status;
  }
}

/** @type {(address: URL, body: object, patience?: number) => Promise<Response>} */
export const post = async (address, body, patience = 10_000) => {
  const request = new AbortController();
  setTimeout(() => request.abort(), patience);
  const response = await fetch(address, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: request.signal,
  }).catch(() => undefined);
  if (response?.ok) return response;
  const told = await response?.json().catch(() => undefined);
  throw told?.refusal ? new Refusal(told.refusal, response?.status) : new Refusal();
};

/** @template {import("./room.d.ts").View} View */
export class Line {
  /** @type {View | undefined} */
  view;
  isReached = true;
  /** Why the line has given up, if it has. */
  ended = "";
  isGone = false;
  /** @type {WebSocket | undefined} */
  #socket;
  #nextSocket = 0;
  #timer = 0;
  #closing = new AbortController();

  /**
   * @param {{site: URL, code: string, role: import("./keys.js").Role, key: string, patience?: number}} who
   * @param {() => void} changed
   */
  constructor(who, changed) {
    this.who = who;
    this.changed = changed;
    const { signal } = this.#closing;
    // After a sleep, a socket that looks open may be dead.
    const wake = () => {
      this.#nextSocket = 0;
      if (!document.hidden && this.view) this.#lookIn(0);
    };
    document.addEventListener("visibilitychange", wake, { signal });
    for (const type of ["online", "pageshow"]) addEventListener(type, wake, { signal });
  }

  /** @type {(action: string, more?: object) => Promise<Response>} */
  post = (action, more) => {
    const { site, code, role, key, patience } = this.who;
    const address = new URL(`rooms/${code}/${role}/${action}`, site);
    return post(address, { ...more, key }, patience);
  };

  /**
   * An action whose answer is a view.
   * @type {(action: string, more?: object) => Promise<void>}
   */
  ask = async (action, more) => {
    const response = await this.post(action, more);
    this.#take(await response.json().catch(() => Promise.reject(new Refusal())));
  };

  /** Keep the view fresh until `close`. The first view answers `first`. */
  async open(first = "look") {
    const isClosed = () => this.#closing.signal.aborted;
    try {
      await this.ask(first);
    } catch (error) {
      const { status, message } = /** @type {Refusal} */ (error);
      if (isClosed()) return;
      this.isReached = false;
      this.isGone = status === 403 || status === 404;
      if (this.isGone || (status && !this.view)) {
        this.ended = message;
        this.close();
      } else this.#lookIn(BETWEEN_LOOKS, first);
      return this.changed();
    }
    if (isClosed()) return;
    this.#lookIn(BETWEEN_LOOKS);
    if (Date.now() >= this.#nextSocket) this.#listen();
  }

  close() {
    this.#closing.abort();
    clearTimeout(this.#timer);
    this.#hangUp();
  }

  /** @param {View} view */
  #take(view) {
    if (this.#closing.signal.aborted) return;
    if (view.start !== this.view?.start || view.serial > this.view.serial) this.view = view;
    this.isReached = true;
    this.changed();
  }

  /** Spread out, so that a hall does not come back all at once. */
  #lookIn(/** @type {number} */ wait, action = "look") {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.open(action), wait * (0.75 + Math.random() / 2));
  }

  #hangUp() {
    if (!this.#socket) return;
    Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    this.#socket = undefined;
  }

  #listen() {
    const { site, code, role, key } = this.who;
    const address = new URL(`rooms/${code}/${role}`, site).href.replace(/^http/, "ws");
    this.#hangUp();
    this.#nextSocket = Date.now() + BETWEEN_SOCKETS;
    this.#socket = new WebSocket(address, ["room", key]);
    this.#socket.onmessage = ({ data }) => {
      this.#nextSocket = 0;
      this.#lookIn(LONGEST_SILENCE);
      if (data) this.#take(JSON.parse(data));
    };
    this.#socket.onclose = () => this.#lookIn(BETWEEN_LOOKS / 2);
  }
}

// The lecturer's dialog: the way into a room for phones, and the room's record.

import { aside, folded, notice, part } from "../../lessons/view/parts.js";
import { button } from "../../ui/scenes/controls.js";
import { flat, mark, patch, respond } from "../../ui/scenes/marks.js";
import { ownRooms } from "./keys.js";

/**
 * @typedef {import("./lead.js").Lead} Lead
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const TROUBLES = {
  loopback:
    "Phones cannot reach this address: the server listens on this computer only. Stop it, and run: sketchkit --host 0.0.0.0",
  offline: "Phones cannot reach this address: this computer is on no network.",
};
const NOT_KEPT =
  "This browser does not let the page keep your key, so a reload would lock you out of the room.";

const say = (/** @type {string} */ text) => mark("p", {}, text);

const day = (/** @type {number} */ milliseconds) =>
  new Date(milliseconds).toLocaleString("en", { dateStyle: "medium", timeStyle: "short" });

export const joined = (/** @type {number} */ members) => `${members.toLocaleString("en")} joined`;

export class Door {
  element = Object.assign(document.createElement("dialog"), {
    className: "door",
    ariaLabel: "Room",
  });
  /** @type {{invitation?: import("./room.d.ts").Invitation, names?: string[], isDeleting?: boolean}} */
  #now = {};

  /** @param {Lead} lead */
  constructor(lead) {
    this.lead = lead;
    respond(this.element);
  }

  /** Names are forgotten at each opening, so that they never reach the projector unasked. */
  async open() {
    this.#now = {};
    this.draw();
    if (!this.element.open) this.element.showModal();
    if (!this.lead.line) return;
    const response = await this.#post("invitation", { site: this.lead.site.href });
    this.#set({ invitation: await response?.json() });
    /** @type {HTMLElement | null} */ (this.element.querySelector(".main"))?.focus();
  }

  #set(/** @type {object} */ changes) {
    Object.assign(this.#now, changes);
    this.draw();
  }

  /** @type {(action: string, more?: object) => Promise<Response | undefined>} */
  #post = async (action, more) => this.lead.trying(async () => this.lead.line?.post(action, more));

  async #download(/** @type {string} */ code) {
    const file = await (await this.#post("record"))?.blob();
    if (!file) return;
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `room-${code}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  async #delete() {
    if (!(await this.#post("delete"))) return;
    this.lead.stop({ isGone: true });
    this.element.close();
  }

  /** @returns {Marks} */
  #names() {
    const { names } = this.#now;
    const given = names?.filter(Boolean) ?? [];
    const list = names && [
      mark(
        "ul",
        { class: "names" },
        given.map((name) => mark("li", { dir: "auto" }, name)),
      ),
      aside(`${names.length - given.length} gave no name.`),
    ];
    const fetchNames = async () => this.#set((await (await this.#post("names"))?.json()) ?? {});
    return mark("div", { key: this.#now.invitation ? "names" : "unasked" }, [
      folded("Who is here", list, fetchNames),
    ]);
  }

  /** @returns {Marks} */
  #choosing() {
    const { lead } = this;
    return part(
      "words",
      mark("h2", {}, "Open a room"),
      button("Open a new room", () => lead.openRoom(), { class: "main" }),
      ownRooms().map((room) =>
        button(`Go back to ${room.code}, opened ${day(room.made)}`, () => {
          lead.start(room);
          this.open();
        }),
      ),
      button("Cancel", () => this.element.close()),
    );
  }

  /** @type {(code: string) => Marks} */
  #inviting = (code) => {
    const { invitation, isDeleting } = this.#now;
    const view = this.lead.line?.view;
    const stop = () => {
      this.lead.stop({ isGone: false });
      this.element.close();
    };
    return part(
      "invitation",
      invitation && mark("img", { key: "qr", src: invitation.picture, alt: "QR code of the room" }),
      part(
        "words",
        mark("p", { class: "code" }, code),
        mark("p", { class: "address" }, invitation?.address.replace(/^http:\/\//, "") ?? "…"),
        invitation?.others.map((address) => aside(`On another network: ${address}`)),
        invitation?.trouble && notice("odd", say(TROUBLES[invitation.trouble])),
        !this.lead.isKeyKept && notice("odd", say(NOT_KEPT)),
        mark("p", { class: "members" }, joined(view?.members ?? 0)),
        button("Go to the lesson", () => this.element.close(), { class: "main" }),
        part(
          "keeping",
          part(
            "bar",
            button("Download CSV", () => this.#download(code)),
            button("Stop leading", stop, { title: "The room stays, and you can go back to it." }),
            button("Delete the room", () => this.#set({ isDeleting: !isDeleting })),
          ),
          isDeleting &&
            notice(
              "odd",
              say("Its names, votes and draws will be gone for good."),
              button("Delete for good", () => this.#delete()),
            ),
          view && aside(`If it is not used again, it is deleted on ${day(1000 * view.expires)}.`),
          this.#names(),
        ),
      ),
    );
  };

  draw() {
    const { line, refusal } = this.lead;
    const marks = [
      refusal !== "" && notice("odd", say(refusal)),
      line ? this.#inviting(line.who.code) : this.#choosing(),
    ];
    patch(this.element, flat(marks));
  }
}

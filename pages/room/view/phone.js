// The page at /join/CODE: the step that is on the projector, one vote, and one draw.

import { aside, folded, notice, part, prose, question } from "../../lessons/view/parts.js";
import { verdict } from "../../lessons/view/step.js";
import { button } from "../../ui/scenes/controls.js";
import { flat, mark, patch, respond } from "../../ui/scenes/marks.js";
import { keepKey, keptKey, newKey } from "./keys.js";
import { Line } from "./line.js";

/**
 * @typedef {import("./room.d.ts").PhoneView} View
 * @typedef {import("./room.d.ts").PhoneSlide} Slide
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const BETWEEN_TRIES = 1500; // milliseconds

const root = /** @type {HTMLElement} */ (document.querySelector("main"));
const site = new URL(root.dataset.site ?? "", location.href);
const tidy = (/** @type {string} */ text) => text.toUpperCase().replace(/%20|[^A-Z0-9]/g, "");
const typed = new URLSearchParams(location.search).get("code");
const code = tidy(typed ?? location.pathname.slice(`${site.pathname}join`.length));
const key = keptKey("member", code)?.key ?? newKey();
const isRemembered = !code || keepKey("member", code, key);
/** @type {Line<View>} */
const line = new Line({ site, code, role: "member", key }, () => draw());

/**
 * What the server has yet to accept, by action. A later wish replaces an earlier one.
 * @type {Map<string, {slide?: number, round?: number, choice?: number, name?: string}>}
 */
const unsent = new Map();
let isSending = false;
let refusal = { text: "", stage: "" };

const stage = () => `${line.view?.slide?.number} ${line.view?.slide?.round}`;

/** One at a time, so that an earlier choice cannot overtake a later one. */
const sendAll = async () => {
  isSending = true;
  while (unsent.size && !line.ended) {
    const [[action, wish]] = unsent;
    const error = await line.ask(action, wish).catch((error) => error);
    if (error && !error.status) {
      line.isReached = false;
      draw();
      await new Promise((resume) => setTimeout(resume, BETWEEN_TRIES));
      continue;
    }
    if (error) refusal = { text: error.message, stage: stage() };
    if (unsent.get(action) === wish) unsent.delete(action);
    draw();
  }
  isSending = false;
};

/** @type {(action: string, wish: object) => void} */
const send = (action, wish) => {
  unsent.set(action, wish);
  refusal = { text: "", stage: "" };
  draw();
  if (!isSending) sendAll();
};

const say = (/** @type {string} */ text) => mark("p", {}, text);

const status = (/** @type {string} */ text, isDone = false) =>
  mark("p", { class: isDone ? "status done" : "status", key: "status", role: "status" }, text);

const codeForm = () => [
  mark("h1", {}, "Join a room"),
  mark("form", { key: "code", action: new URL("join", site).href }, [
    mark("label", {}, [
      mark("span", {}, "The code on the projector"),
      mark("input", {
        type: "text",
        name: "code",
        required: "",
        maxlength: 12,
        autocomplete: "off",
        autocapitalize: "characters",
        spellcheck: "false",
      }),
    ]),
    mark("button", { class: "main" }, "Join"),
  ]),
];

/** @type {(view: View, slide: Slide) => Marks} */
const voting = ({ votes }, slide) => {
  const { number, round, isOpen } = slide;
  const wish = unsent.get("vote");
  const wished = wish?.slide === number && wish.round === round ? wish.choice : undefined;
  const cast = votes[round - 1] ?? undefined;
  const pick = (/** @type {number} */ choice) => send("vote", { slide: number, round, choice });
  const said = () => {
    if (wished !== undefined) return status("Sending your vote…");
    if (!isOpen)
      return status(`Voting is closed. ${cast === undefined ? "" : "Your vote counts."}`);
    if (cast !== undefined) return status("Your vote is in. You can still change it.", true);
    if (round === 2) return status("Vote again, even if your choice is the same.");
    return status("Choose one. A guess is fine.");
  };
  return [
    said(),
    part(`step-${number}-${round}`, question(slide, wished ?? cast, isOpen ? pick : undefined)),
    round === 2 &&
      votes[0] !== null &&
      prose(`Your first vote: <em>${slide.choices[votes[0]]}</em>`, "aside", "p"),
    folded("The set-up", prose(slide.text)),
  ];
};

/** @type {(view: View, slide: Slide) => Marks} */
const revealed = ({ votes }, slide) => [
  prose(slide.question, "aside"),
  verdict(slide, votes[1] ?? votes[0] ?? undefined, false),
  prose(slide.outcome),
  prose(slide.explanation),
];

/** @type {(view: View, slide: Slide) => Marks} */
const drawing = ({ experiment, draw }, { number }) =>
  experiment && [
    say(experiment.about),
    !draw &&
      button("Draw", () => send("draw", { slide: number }), {
        class: "main large",
        disabled: unsent.has("draw") ? "" : undefined,
      }),
    draw && !draw.shown && status("The server is working out your draw…"),
    draw?.shown !== undefined &&
      part(
        "result",
        say(experiment.label),
        mark("output", {}, draw.shown),
        aside(`Your seed was ${draw.seed}. Find your result on the projector.`),
      ),
    draw?.refusal !== undefined && notice("odd", say(draw.refusal)),
    draw?.isFlagged && notice("odd", say(`${experiment.event}: raise your hand.`)),
  ];

/** @type {(slide: Slide) => Marks} */
const challenge = ({ lesson, step, text, goals = [] }) => [
  prose(text),
  mark(
    "ul",
    {},
    goals.map((goal) => prose(goal, undefined, "li")),
  ),
  mark(
    "a",
    { href: new URL(`lessons?${new URLSearchParams({ v: "1", lesson, step })}`, site).href },
    "Try it yourself, in the full app",
  ),
];

/** @type {(view: View) => Marks} */
const following = (view) => {
  const { slide } = view;
  if (!slide) return [mark("h1", {}, "You are in"), status("The first question will appear here.")];
  const body = slide.isDrawing ? drawing : slide.isRevealed ? revealed : voting;
  return [
    prose(slide.isDrawing ? "Everyone draws" : slide.title, undefined, "h1"),
    slide.goals ? challenge(slide) : body(view, slide),
  ];
};

/** @type {(view: View) => Marks} */
const naming = ({ name }) =>
  mark("label", { key: "name", class: "aside name" }, [
    mark("span", {}, "Your name, if you like. The lecturer can see it, with your answers."),
    mark("input", {
      type: "text",
      value: unsent.get("name")?.name ?? name,
      maxlength: root.dataset.letters,
      autocomplete: "off",
      change: (field) => send("name", { name: field.value }),
    }),
    name !== "" && !unsent.has("name") && mark("span", {}, `Saved as ${name}`),
  ]);

const draw = () => {
  const { view, ended, isReached } = line;
  if (!code || ended)
    return patch(root, flat([ended !== "" && notice("odd", say(ended)), codeForm()]));
  const troubles = [
    !isReached && "No connection. Trying again…",
    refusal.stage === stage() && refusal.text,
    !isRemembered && "This browser does not let the page remember you, so do not reload it.",
  ];
  const marks = [
    mark("p", { class: "aside", key: "room" }, `Room ${code}`),
    part(
      "troubles",
      troubles.map((text) => (text ? notice("odd", say(text)) : null)),
    ),
    view ? [part("slide", following(view)), naming(view)] : status("Joining…"),
  ];
  patch(root, flat(marks));
};

respond(root);
draw();
if (code) {
  history.replaceState(null, "", new URL(`join/${code}`, site));
  line.open("join");
}

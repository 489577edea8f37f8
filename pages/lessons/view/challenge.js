// A lesson's challenge, checked over many draws.

import { button } from "../../ui/scenes/controls.js";
import { mark } from "../../ui/scenes/marks.js";
import { controlRow, drawAgain, figureMarks } from "./bench.js";
import { folded, notice, part, prose } from "./parts.js";

/**
 * @typedef {import("./screen.js").Here} Here
 * @typedef {import("./records.d.ts").Challenge} Challenge
 * @typedef {import("./answers.js").Attempt} Attempt
 * @typedef {import("../../ui/scenes/marks.js").Marks} Marks
 */

const WHY_MANY_DRAWS = "One lucky draw cannot pass. The check uses the same draws for everybody.";

/** @type {(challenge: Challenge, attempt: Attempt) => Marks} */
const verdict = ({ draws, needed, goals }, { successes, byGoal, entry }) => {
  const count = `These settings succeed in ${successes} of ${draws} draws`;
  if (entry.success) return notice("right", prose(`<strong>Solved.</strong> ${count}.`));
  const rows = goals.map((goal, i) =>
    prose(`${Number(byGoal[i])} of ${draws}: ${goal}`, undefined, "li"),
  );
  return notice(
    "wrong",
    prose(`<strong>Not yet.</strong> ${count}, and you need ${needed}.`),
    goals.length > 1 && mark("ul", {}, rows),
  );
};

/** @type {(challenge: Challenge, passed: Attempt[]) => Marks} */
const best = ({ fewest }, passed) => {
  const values = passed.map(({ chosen }) => Number(chosen[fewest ?? ""])).filter(Number.isFinite);
  const least = Math.min(...values).toLocaleString("en");
  return (
    values.length > 0 &&
    mark("p", {}, `Your best so far is ${fewest} = ${least}. Can you go lower?`)
  );
};

/** @type {(here: Here, challenge: Challenge) => Marks} */
export const challengeMarks = (here, challenge) => {
  const { lesson, name, asked, controls, needed, draws } = challenge;
  const chosen = Object.fromEntries(
    controls.map((each) => [each.name, here.now.chosen[each.name] ?? each.start]),
  );
  const attempts = here.answers.attempts(lesson.name, challenge);
  const current = attempts.find((each) => JSON.stringify(each.chosen) === JSON.stringify(chosen));
  const passed = attempts.filter(({ entry }) => entry.success);
  const check = () => {
    if (current) return;
    here.ask("check", { chosen }, (record) => {
      here.answers.change((kept) =>
        kept.attempts.push({ lesson: lesson.name, step: name, asked, chosen, ...record }),
      );
      here.set({});
      here.element.querySelector(".checked")?.scrollIntoView({ block: "nearest" });
    });
  };
  const { played } = here.now;
  if (played)
    here.figure.show({
      picture: played,
      free: [],
      spell: `${lesson.name} ${name}`,
      report: () => {},
    });
  const following = here.neighbour(1);
  return [
    part(
      "intro",
      prose(challenge.text),
      mark(
        "p",
        { title: WHY_MANY_DRAWS, class: "bold" },
        `Your goal, in ${needed} or more of ${draws} draws:`,
      ),
      mark(
        "ul",
        {},
        challenge.goals.map((goal) => prose(goal, undefined, "li")),
      ),
    ),
    part(
      "bench",
      part("bar", controlRow(here, controls), drawAgain(here, challenge.hasSeed)),
      figureMarks(here, played, true),
    ),
    part(
      "words",
      part(
        "checked",
        part(
          "bar",
          button("Check my settings", check, { class: "main" }),
          following &&
            button(following.lesson ? "Next lesson" : "Finish", () => here.go(following), {
              class: passed.length ? "main" : undefined,
            }),
        ),
        current && verdict(challenge, current),
      ),
      passed.length > 0
        ? [best(challenge, passed), prose(challenge.explanation)]
        : [
            challenge.hint !== "" && folded("A hint", prose(challenge.hint)),
            attempts.length > 0 && folded("One solution", mark("p", {}, challenge.solution)),
          ],
      // It may give the solution away.
      challenge.takeaway !== "" &&
        (passed.length > 0
          ? prose(challenge.takeaway.replace("<p>", "<p><strong>To remember.</strong> "))
          : folded("To remember", prose(challenge.takeaway))),
    ),
  ];
};

"""A lesson as plain records, which view/ lays out: in the app, in a room and in an exported site.

view/records.d.ts gives their fields. Every text in them is HTML, but for those of the hand-in file.
"""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from pages.lessons.library import Library
from pages.lessons.markup import one_line, paragraphs
from pages.lessons.model import (
    CHALLENGE,
    Lesson,
    Scene,
    Statement,
    Step,
    headline_numbers,
    headline_texts,
    step_names,
)
from pages.lessons.pictures import (
    Record,
    control_record,
    describe,
    page_address,
    picture_record,
    reveal_records,
)
from pages.lessons.prose import fill
from pages.lessons.running import SEED_SPACING, Run, attempt_challenge, repeat_step

REPEATS = 20
NO_CHOICE = "None of the choices"


def _version(*texts: object) -> str:
    """So that a kept answer is not attached to a question that has since been edited."""
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:10]


def _asked(lesson: Lesson, name: str) -> str:
    if name == CHALLENGE:
        challenge = lesson.challenge
        return _version([goal.text for goal in challenge.goals], challenge.draws, challenge.needed)
    step = lesson.step(name)
    return _version(step.question, [choice.text for choice in step.choices])


def _outline(library: Library, lesson: Lesson) -> Record:
    names = list(library.lessons)
    number = names.index(lesson.name) + 1
    return {
        "name": lesson.name,
        "number": number,
        "title": one_line(lesson.title),
        "summary": one_line(lesson.summary),
        "minutes": lesson.minutes,
        "steps": [{"name": name, "asked": _asked(lesson, name)} for name in step_names(lesson)],
        "following": library.following(lesson),
    }


def index_record(library: Library) -> Record:
    return {
        "lessons": [_outline(library, lesson) for lesson in library.lessons.values()],
        "paths": [
            {"title": one_line(title), "lessons": names} for title, names in library.paths().items()
        ],
        "problems": library.problems,
    }


def _sheet(library: Library, lesson: Lesson, name: str, title: str, scene: Scene) -> Record:
    return {
        "lesson": _outline(library, lesson),
        "name": name,
        "asked": _asked(lesson, name),
        "title": one_line(title),
        "hasSeed": "seed" in scene.settings(0, {}),
        "controls": [control_record(option) for option in scene.controls],
    }


def _lines(statements: Iterable[Statement]) -> list[str]:
    return [one_line(statement.text) for statement in statements]


def _step(run: Run, step: Step, seed: int, fit: str) -> Record:
    scene = step.scene
    settings = {"before": scene.settings(seed, {}), "after": scene.settings(seed, step.change)}
    views = {when: run(scene.panel, each) for when, each in settings.items()}
    numbers, shown = headline_numbers(**views), headline_texts(**views)
    scene.check_mentions(numbers)
    verdict, question = step.judge(numbers), fill(step.question, shown)
    named = sorted({mention.name for mention in scene.mentions}, reverse=True)
    return reveal_records(scene, settings, views, fit) | {
        "text": paragraphs(fill(step.text, shown)),
        "question": paragraphs(question),
        "choices": _lines(step.choices),
        "answer": step.choices.index(step.answer),
        "happened": verdict.happened and step.choices.index(verdict.happened),
        "broken": _lines(verdict.broken),
        "outcome": paragraphs(fill(step.outcome, shown)),
        "explanation": paragraphs(fill(step.explanation, shown)),
        "task": paragraphs(step.task),
        "hand": list(step.hand),
        "plainChoices": [choice.text for choice in step.choices],
        "entry": {
            "title": step.title,
            "question": " ".join(question.replace("**", "").split()),
            "outcome": verdict.happened.text if verdict.happened else NO_CHOICE,
            "usual_answer": step.answer.text,
            "numbers": "; ".join(f"{name}={numbers[name]:.6g}" for name in named),
            "link": page_address(scene, settings["after"]),
        },
    }


def _challenge(lesson: Lesson) -> Record:
    challenge = lesson.challenge
    solved = challenge.scene.settings(0, challenge.solution)
    return {
        "text": paragraphs(challenge.text),
        "goals": _lines(challenge.goals),
        "draws": challenge.draws,
        "needed": challenge.needed,
        "fewest": challenge.fewest,
        "hint": paragraphs(challenge.hint),
        "solution": describe(solved, challenge.solution),
        "explanation": paragraphs(challenge.explanation),
        "takeaway": paragraphs(lesson.takeaway),
    }


def sheet_record(
    run: Run, library: Library, lesson: Lesson, name: str, *, seed: int, fit: str
) -> Record:
    """All of one step, before and after its reveal; or the challenge, but for its figure."""
    if name == CHALLENGE:
        challenge = lesson.challenge
        return _sheet(library, lesson, name, challenge.title, challenge.scene) | _challenge(lesson)
    step = lesson.step(name)
    return _sheet(library, lesson, name, step.title, step.scene) | _step(run, step, seed, fit)


def read_chosen(lesson: Lesson, name: str, texts: Mapping[str, str]) -> dict[str, Any]:
    """Controls' values from their text. In a step, a hands-on scene can set all of its own."""
    scene = lesson.scene(name)
    is_free = scene.panel.is_hands_on and name != CHALLENGE
    options = scene.panel.options if is_free else scene.controls
    chosen = {} if is_free else {option.name: option.check(option.default) for option in options}
    return chosen | {o.name: o.parse(texts[o.name]) for o in options if o.name in texts}


def play_record(
    run: Run, lesson: Lesson, name: str, chosen: Mapping[str, Any], *, seed: int, fit: str
) -> Record:
    """The figure of Your turn, or of a challenge, with the student's settings."""
    scene = lesson.scene(name)
    change = {} if name == CHALLENGE else lesson.step(name).change
    settings = scene.settings(seed, {**change, **chosen})
    return picture_record(scene, settings, run(scene.panel, settings), fit)


def luck_record(run: Run, step: Step) -> Record:
    """How often each choice and each claim comes true, over the same draws for everybody."""
    draws = repeat_step(run, step, REPEATS)
    outcomes = [step.judge(numbers).happened for numbers in draws]
    choices = [(choice.text, outcomes.count(choice)) for choice in step.choices]
    choices += [(f"{NO_CHOICE}.", outcomes.count(None))] * (None in outcomes)
    claims = [(claim.text, sum(map(claim.when.holds, draws))) for claim in step.claims]
    counted = {
        name: [{"text": one_line(text), "count": count} for text, count in rows]
        for name, rows in (("choices", choices), ("claims", claims))
    }
    return {"draws": REPEATS} | counted


def check_record(run: Run, lesson: Lesson, chosen: Mapping[str, Any]) -> Record:
    challenge = lesson.challenge
    draws = attempt_challenge(run, challenge, chosen)
    successes = challenge.successes(draws)
    settings = challenge.scene.settings(SEED_SPACING, chosen)
    return {
        "successes": successes,
        "byGoal": [sum(map(goal.when.holds, draws)) for goal in challenge.goals],
        "entry": {
            "title": challenge.title,
            "question": " ".join(goal.text for goal in challenge.goals),
            "answer": describe(settings, chosen),
            "outcome": f"Met in {successes} of {challenge.draws} draws; {challenge.needed} needed",
            "success": successes >= challenge.needed,
            "link": page_address(challenge.scene, settings),
        },
    }

"""The words of a step, as a room keeps them. The figures stay on the projector."""

from collections.abc import Mapping
from typing import Any

from pages.lessons.library import current_library
from pages.lessons.model import CHALLENGE, Step, step_names
from pages.lessons.records import sheet_record
from pages.lessons.serving import queued_view
from pages.room.experiments import has_own_experiment
from pages.ui.panels.shared import SEED
from sketchkit.checks import check_name

_KEPT = (
    *("asked", "title", "text", "hasSeed", "goals", "question", "choices", "plainChoices"),
    *("answer", "happened", "broken", "outcome", "explanation"),
)


def make_sheet(lesson_name: str, step: str, seed: int) -> dict[str, Any]:
    library = current_library()
    lesson = library.lessons[check_name("lesson", lesson_name, library.lessons)]
    check_name("step", step, step_names(lesson))
    SEED.check(seed)
    record = sheet_record(queued_view, library, lesson, step, seed=seed, fit="large")
    sheet = {name: record[name] for name in _KEPT if name in record}
    if step != CHALLENGE:
        sheet["plainQuestion"] = record["entry"]["question"]
        sheet["isMadeForDraws"] = has_own_experiment(lesson.step(step))
    return sheet | {"lesson": lesson.name, "step": step, "seed": seed}


def step_of(sheet: Mapping[str, Any]) -> Step:
    lesson = current_library().lessons.get(sheet["lesson"])
    if lesson is None or sheet["step"] not in step_names(lesson)[:-1]:
        raise ValueError("This step is no longer among the server's lessons.")
    return lesson.step(sheet["step"])

"""A student's place, to and from `/lessons?v=1&lesson=NAME&step=K&seed=…`."""

from collections.abc import Mapping
from dataclasses import dataclass

from pages.lessons.model import Lesson, step_names
from pages.ui.panels.links import VERSION, read_value, stray_notices, version_notices
from pages.ui.panels.shared import SEED
from sketchkit.options import Choice

_KEYS = {"v", "lesson", "step", "seed", "hide", "lock", "present", "embed", "embed_options"}


@dataclass(frozen=True)
class Place:
    lesson: str | None
    step: str
    seed: int

    def query(self) -> dict[str, str]:
        if self.lesson is None:
            return {"v": VERSION}
        return {"v": VERSION, "lesson": self.lesson, "step": self.step, "seed": str(self.seed)}


def read_place(query: Mapping[str, str], lessons: Mapping[str, Lesson]) -> tuple[Place, list[str]]:
    """Where a link leads, and a notice for each part of it that could not be used."""
    notices = version_notices(query) + stray_notices(query.keys() - _KEYS)
    seed = read_value(SEED, query, False, notices)
    name = query.get("lesson")
    if name is None or name not in lessons:
        if name is not None:
            notices.append(
                f"There is no lesson called “{name[:40]}” here. A teacher's own lesson opens only "
                "at the teacher's address."
            )
        return Place(None, "1", seed), notices
    steps = Choice("step", "Step", "1", "", choices=dict.fromkeys(step_names(lessons[name]), ""))
    return Place(name, read_value(steps, query, False, notices), seed), notices

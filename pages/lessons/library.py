"""The lessons on offer: the built-in ones, then those in the teacher's folder."""

import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from pages.lessons.model import Lesson, Scene, headline_numbers, setting_numbers
from pages.lessons.reading import read_lesson
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import View, final_view

LESSONS_VARIABLE = "SKETCHKIT_LESSONS"

_BUILT_IN = Path(__file__).parent
_MOST_BYTES = 200_000

# A file is read on every visit, so that an edit shows at once, but parsed only when it changes.
_parsed = lru_cache(maxsize=512)(read_lesson)


@dataclass(frozen=True)
class Library:
    lessons: dict[str, Lesson]  # by name, in order
    problems: list[str]

    def paths(self) -> dict[str, list[str]]:
        """The lessons' names under each heading."""
        paths: dict[str, list[str]] = {}
        for name, lesson in self.lessons.items():
            paths.setdefault(lesson.path, []).append(name)
        return paths

    def following(self, lesson: Lesson) -> str | None:
        names = [name for path in self.paths().values() for name in path]
        return next(iter(names[names.index(lesson.name) + 1 :]), None)


def _files(folder: Path) -> list[Path]:
    try:
        listed = sorted(folder.iterdir())
    except OSError as error:
        raise ValueError(f"Cannot open the lessons folder {folder}: {error.strerror}.") from None
    files = [path for path in listed if path.suffix.lower() == ".toml" and path.name[0] != "."]
    if not files:
        raise ValueError(f"The lessons folder {folder} has no .toml file.")
    return files


def _lesson(path: Path) -> Lesson:
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"{path.name}: A lesson is a file of at most {_MOST_BYTES:,} bytes.")
        return _parsed(path.read_bytes(), path.name)
    except OSError as error:
        raise ValueError(f"{path.name}: Cannot read it: {error.strerror}.") from None


def read_folders(*folders: Path) -> Library:
    """Every lesson that can be read, and a message for each file or folder that cannot."""
    library = Library({}, [])
    owners: dict[str, str] = {}
    for folder in folders:
        try:
            files = _files(folder)
        except ValueError as error:
            library.problems.append(str(error))
            continue
        for path in files:
            try:
                lesson = _lesson(path)
            except ValueError as error:
                library.problems.append(str(error))
                continue
            if owner := owners.get(lesson.name):
                library.problems.append(f"{path.name}: name: {lesson.name!r} is taken by {owner}.")
            else:
                owners[lesson.name] = "a built-in lesson" if folder is _BUILT_IN else path.name
                library.lessons[lesson.name] = lesson
    return library


def built_in() -> dict[str, Lesson]:
    return read_folders(_BUILT_IN).lessons


def current_library() -> Library:
    folder = os.environ.get(LESSONS_VARIABLE)
    return read_folders(_BUILT_IN, *([Path(folder)] if folder else []))


def _view(scene: Scene, settings: Settings, field: str) -> View:
    try:
        return final_view(scene.panel, settings)
    except ValueError as refusal:
        raise ValueError(f"{scene.place}.{field}: {refusal}") from None


def _rehearse(lesson: Lesson) -> None:
    """Run each figure once: only that shows a refused setting or a misspelt headline number."""
    for step in lesson.steps:
        scene = step.scene
        before = _view(scene, scene.settings(0, {}), "settings")
        after = _view(scene, scene.settings(0, step.change), "change")
        scene.check_mentions(headline_numbers(before=before, after=after))
    scene = lesson.challenge.scene
    for field, changes in (("settings", {}), ("solution", lesson.challenge.solution)):
        settings = scene.settings(0, changes)
        result = _view(scene, settings, field)
        scene.check_mentions(headline_numbers(result=result) | setting_numbers(settings))


def check_folder(folder: Path) -> None:
    """Raise a ValueError with a line for each faulty file in a teacher's folder."""
    library, ours = read_folders(_BUILT_IN, Path(folder)), built_in()
    problems = list(library.problems)
    for name, lesson in library.lessons.items():
        try:
            if name not in ours:
                _rehearse(lesson)
        except ValueError as error:
            problems.append(str(error))
    if problems:
        raise ValueError("\n".join(problems))


def offer_folder(folder: Path) -> None:
    """Check a teacher's folder, and add its lessons to those that this process serves."""
    check_folder(folder)
    os.environ[LESSONS_VARIABLE] = str(folder.resolve())

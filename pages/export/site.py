"""The whole export: choose the lessons, compute their records, and write the folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tqdm import tqdm

from pages.export import scenes, steps
from pages.export.folder import INDEX, check_target, publish, subfolder_name
from pages.export.packing import Packs, pack
from pages.export.shell import borrowed_files, index_page
from pages.export.workers import run_all
from pages.glossary.entries import Entry, sections
from pages.lessons.library import current_library
from pages.lessons.model import CHALLENGE, step_names
from pages.lessons.pictures import Record
from pages.lessons.records import index_record
from sketchkit.checks import check_name
from sketchkit.kernels.threads import thread_count


@dataclass(frozen=True)
class Exported:
    index: Path
    lessons: int
    files: int
    size: int  # bytes
    notes: list[str]


def _entry(entry: Entry) -> Record:
    view = entry.query.get("view", "")
    is_here = view in scenes.SCENES and scenes.SCENES[view][0].address == entry.page
    return {
        "term": entry.term,
        "meaning": entry.meaning,
        "otherWords": entry.other_words,
        "scene": view if is_here else None,
    }


def _lists(picked: tuple[str, ...]) -> Packs:
    index = index_record(steps.picked_library(picked))
    index["lessons"] = list(map(steps.renumbered, index["lessons"]))
    glossary = {title: list(map(_entry, entries)) for title, entries in sections().items()}
    return Packs({"lessons": pack(index), "glossary": pack(glossary)})


def _jobs(picked: tuple[str, ...]) -> list[Callable[[], Packs]]:
    """Challenges take longest, so they go first, and the cores finish together."""
    lessons = steps.picked_library(picked).lessons
    sheets = [(name, step) for name, lesson in lessons.items() for step in step_names(lesson)]
    sheets.sort(key=lambda sheet: sheet[1] != CHALLENGE)
    return [
        *(partial(steps.step_packs, picked, *sheet) for sheet in sheets),
        *(partial(scenes.scene_packs, name) for name in scenes.SCENES),
        partial(_lists, picked),
    ]


def _without_copies(made: list[Packs]) -> tuple[dict[str, bytes], dict[str, str]]:
    """The files, and which stands in for each copy: a step with no seed has but one draw."""
    names: dict[bytes, str] = {}
    copies = {
        name: first
        for packs in made
        for name, script in packs.scripts.items()
        if (first := names.setdefault(script, name)) != name
    }
    return {f"{name}.js": script for script, name in names.items()}, copies


def export_site(folder: Path, only: Sequence[str] = (), *, workers: int | None = None) -> Exported:
    """Export the lessons that the app would serve, or `only` those named."""
    library = current_library()
    if library.problems:
        raise ValueError("\n".join(library.problems))
    picked = tuple(check_name("lesson", name, library.lessons) for name in only or library.lessons)
    check_target(folder)
    jobs = _jobs(picked)
    shape = "Exporting {percentage:3.0f}%|{bar}| {n}/{total} parts, {elapsed}"
    with tqdm(total=len(jobs), bar_format=shape, mininterval=0.5, miniters=1) as progress:
        made = run_all(jobs, workers or thread_count(), progress.update)
    files, copies = _without_copies(made)
    files |= borrowed_files()
    lessons = steps.picked_library(picked).lessons
    site = {
        "folder": subfolder_name(files),
        "copies": copies,
        "draws": {"lessons": steps.DRAWS, "playground": scenes.DRAWS},
        "steps": {name: step_names(lesson) for name, lesson in lessons.items()},
        "scenes": {name: panel.label for name, (_, panel) in scenes.SCENES.items()},
    }
    scripts = {script for packs in made for script in packs.modules}
    index = index_page(site, scripts, "font.woff2" in files)
    publish(folder, index, files)
    notes = [note for packs in made for note in packs.notes]
    size = len(index) + sum(map(len, files.values()))
    return Exported(folder / INDEX, len(lessons), len(files) + 1, size, notes)

"""What a phone, the projector and the CSV file are told of a room. view/room.d.ts has the fields.

A phone gets the answer only once it is revealed, and the projector a split only once it is shown.
"""

import math
from collections import Counter
from typing import Any

import numpy as np

from pages.room.one_of_many import Experiment
from pages.room.room import Room, Slide
from pages.ui.render.inert import csv_bytes
from sketchkit.analysis.room.histogram import Column, histogram
from sketchkit.figures.shared.text import format_number, format_share

Record = dict[str, Any]

CSV_VERSION = 1

_ASKING = ("lesson", "step", "title", "text", "goals", "question", "choices")
_REVEALED = ("answer", "happened", "broken", "outcome", "explanation")
_COLUMNS = (
    *("version", "room", "member", "name", "lesson", "step", "question", "usual_answer"),
    *("first_vote", "second_vote", "seed", "measured", "result"),
)


def _stage(room: Room, slide: Slide, *words: str) -> Record:
    return {name: slide.sheet[name] for name in words if name in slide.sheet} | {
        "number": room.at,
        "round": slide.round,
        "isOpen": slide.is_open,
        "isRevealed": slide.is_revealed,
        "isDrawing": slide.is_drawing,
    }


def phone_view(room: Room, member: int) -> Record:
    view: Record = {"name": room.names[member], "slide": None}
    if room.at is not None:
        slide = room.slides[room.at]
        view["slide"] = _stage(room, slide, *_ASKING, *(_REVEALED if slide.is_revealed else ()))
        view["votes"] = [room.votes[room.at, round_].get(member) for round_ in (1, 2)]
        if slide.is_drawing and slide.experiment:
            view["experiment"] = {key: slide.experiment[key] for key in ("label", "about", "event")}
            if draw := room.draws[room.at].get(member):
                told = {key: value for key, value in (draw.result or {}).items() if key != "value"}
                view["draw"] = {"seed": draw.seed} | told
    return view


def _column(column: Column, experiment: Experiment) -> Record:
    def spelled(value: float) -> str:
        if experiment.is_share and math.isfinite(value):
            return f"{100 * value:.6g}%"
        is_plain = 1e-3 <= abs(value) < 1e6
        return f"{value:,.6g}".replace("-", "−") if is_plain else format_number(value)

    low, high = column.low, column.high
    record = {"count": column.count, "flagged": column.flagged, "chance": column.chance}
    if not low < high:
        return record | {"name": spelled(low)}
    if math.isinf(low) or math.isinf(high):
        return record | {"name": "less" if math.isinf(low) else "more"}
    return record | {"from": spelled(low), "to": spelled(high)}


def _draws(room: Room, number: int, experiment: Experiment) -> Record:
    results = [draw.result for draw in room.draws[number].values() if draw.result]
    values = np.array([result["value"] for result in results])
    flags = np.array([result["isFlagged"] for result in results])
    columns, is_log = histogram(values, flags, experiment.law)
    return {
        "label": experiment.label,
        "about": experiment.about,
        "meaning": experiment.meaning,
        "event": experiment.event,
        "chance": None if experiment.chance is None else format_share(experiment.chance),
        "law": experiment.law and experiment.law.name,
        "isLog": is_log,
        "count": len(results),
        "waiting": len(room.draws[number]) - len(results),
        "columns": [_column(column, experiment) for column in columns],
    }


def projector_view(room: Room, experiment: Experiment | None) -> Record:
    view: Record = {"members": len(room.names), "expires": room.expires, "slide": None}
    if room.at is not None:
        slide = room.slides[room.at]
        view["slide"] = _stage(room, slide, "lesson", "step", "hasSeed", "isMadeForDraws")
        view["voted"] = len(room.votes[room.at, slide.round])
        choices = range(len(slide.sheet.get("choices", ())))
        counts = [Counter(room.votes[room.at, k + 1].values()) for k in range(slide.rounds_shown)]
        view["splits"] = [[count[choice] for choice in choices] for count in counts]
        if slide.is_drawing and experiment is not None:
            view["draws"] = _draws(room, room.at, experiment)
    return view


def _rows(room: Room, member: int) -> list[Record]:
    rows = []
    for number, slide in sorted(room.slides.items()):
        sheet, draw = slide.sheet, room.draws[number].get(member)
        votes = {"first_vote": room.votes[number, 1], "second_vote": room.votes[number, 2]}
        row = {
            column: sheet["plainChoices"][cast[member]]
            for column, cast in votes.items()
            if member in cast
        }
        if draw and draw.result and slide.experiment:
            row |= {"seed": draw.seed, "measured": slide.experiment["label"]}
            row["result"] = draw.result["value"]
        if row:
            row |= {"lesson": sheet["lesson"], "step": sheet["step"]}
            usual = sheet["plainChoices"][sheet["answer"]]
            rows.append(row | {"question": sheet["plainQuestion"], "usual_answer": usual})
    return rows


def record_file(room: Room) -> bytes:
    """A row for each member and step that they took part in, and one for a member who never did."""
    rows = [
        row | {"version": CSV_VERSION, "room": room.code, "member": member, "name": name}
        for member, name in sorted(room.names.items())
        for row in _rows(room, member) or [{}]
    ]
    return csv_bytes({column: [row.get(column, "") for row in rows] for column in _COLUMNS})

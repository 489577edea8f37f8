"""How the file was read, and the controls that change it."""

import html
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.render.controls import synced
from pages.ui.render.inert import plain_markdown
from pages.your_data.work import Work
from sketchkit.data.reader import Reading
from sketchkit.data.reading.report import Note, counted
from sketchkit.data.reading.settings import DATE_ORDERS, DECIMALS, DELIMITERS

_AUTOMATIC = "automatic"
_PREVIEW_ROWS = 8
_PREVIEW_COLUMNS = 40
_MOST_NOTES = 60
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "cp1257": "Baltic (cp1257)",
    "cp932": "Japanese (cp932)",
    "cp936": "Simplified Chinese (cp936)",
    "cp949": "Korean (cp949)",
    "cp950": "Traditional Chinese (cp950)",
    "mac-roman": "Old Mac (Mac Roman)",
}
_CHOICES = {
    "decimal": {name: f"Decimal {name}: {form}" for name, form in DECIMALS.items()},
    "dates": {
        name: f"{name.replace('-', ' ').capitalize()}: {form}" for name, form in DATE_ORDERS.items()
    },
    "delimiter": {name: name.capitalize() for name in DELIMITERS},
    "encoding": _ENCODINGS,
}
_PICKERS = {
    "decimal": ("Numbers", "Settles numbers that could be read both ways, such as 1,234."),
    "dates": ("Dates", "Settles dates that could be read both ways, such as 01/02/2024."),
    "delimiter": ("Separator", "What parts the cells of a text file."),
    "encoding": ("Encoding", "Change this if letters look wrong."),
}
_TABLE_STYLE = """<style>
.sk-table { overflow: auto; max-height: 26rem; }
.sk-table table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.sk-table :is(th, td) { padding: 0.25rem 0.9rem; text-align: left; white-space: nowrap;
  border-bottom: 1px solid rgba(128, 128, 128, 0.3); }
</style>"""


def _cell_text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    text = f"{cell + 0.0:.8g}" if isinstance(cell, float | np.floating) else str(cell)
    return html.escape(text if len(text) <= 60 else text[:59] + "…")


def show_table(label: str, columns: Mapping[str, Iterable[Any]]) -> None:
    """Plain text in a plain table. Streamlit's own would offer a CSV with live formulas in it."""
    head = "".join(f'<th scope="col">{_cell_text(name)}</th>' for name in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{_cell_text(cell)}</td>' for cell in row)}</tr>"
        for row in zip(*columns.values(), strict=True)
    )
    st.html(
        f'{_TABLE_STYLE}<div class="sk-table" role="region" tabindex="0" aria-label="{label}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def note_lines(notes: Sequence[Note], most: int = _MOST_NOTES) -> list[str]:
    lines = [plain_markdown(note.text) for note in notes[:most]]
    return lines + [f"And {len(notes) - most:,} more."] * (len(notes) > most)


def summary(reading: Reading) -> str:
    report = reading.report
    sizes = f"{counted(report.rows, 'row')} and {counted(len(report.columns), 'column')}"
    return plain_markdown(f"{report.format}: {sizes}.")


def show_account(reading: Reading, more_notes: Sequence[Note]) -> None:
    notes = sorted([*reading.report.notes, *more_notes], key=lambda note: not note.is_warning)
    st.markdown(summary(reading) + ("" if notes else " Nothing was left out or assumed."))
    if notes:
        st.markdown("\n".join(f"- {line}" for line in note_lines(notes)))
    top = reading.frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    st.markdown("**The first rows, as read**")
    preview = {f"{name} ": _readable(top[name]) for name in top}  # the space keeps "Row" free
    show_table("The first rows", {"Row": top.index} | preview)
    columns = reading.report.columns
    st.markdown("**The columns**")
    show_table(
        "The columns",
        {
            "Column": [column.name for column in columns],
            "Read as": [column.kind for column in columns],
            "Missing cells": [f"{column.missing:,}" for column in columns],
            "Stray cells": [str(column.strays) for column in columns],
        },
    )


def _readable(column: pd.Series) -> pd.Series:
    return column.astype(str).where(column.notna()) if column.dtype.kind == "M" else column


def ask_doubts(work: Work, reading: Reading) -> None:
    """One question for each option that a chosen column is waiting on."""
    used = {work.chosen_target(reading), *work.chosen_predictors(reading)}
    columns = reversed(reading.report.columns)
    doubts = {c.doubt.option: c.doubt for c in columns if c.doubt and c.name in used}
    for option, doubt in doubts.items():
        st.warning(plain_markdown(doubt.question), icon=":material/help:")
        with st.container(horizontal=True):
            for choice in doubt.choices:
                st.button(
                    _CHOICES[option][choice], on_click=partial(work.read_as, **{option: choice})
                )


def _set_option(work: Work, option: str, value: Any) -> None:
    work.read_as(**{option: None if value in (_AUTOMATIC, "") else value})


def _set_kind(work: Work, kind: str, names: list[str]) -> None:
    others = {name: other for name, other in work.options.kinds.items() if other != kind}
    work.read_as(kinds=others | dict.fromkeys(names, kind))


def show_options(work: Work) -> None:
    options = work.options

    def bound(option: str, unset: Any) -> dict[str, Any]:
        value = getattr(options, option)
        keep = partial(_set_option, work, option)
        return synced(f"read-{option}", unset if value is None else value, keep)

    for option, (label, help_text) in _PICKERS.items():
        labels = {_AUTOMATIC: "Automatic"} | _CHOICES[option]
        st.selectbox(
            label,
            labels,
            format_func=labels.__getitem__,
            help=help_text,
            **bound(option, _AUTOMATIC),
        )
    st.number_input(
        "Row of the column names",
        min_value=0,
        value=None,
        placeholder="Automatic",
        help="Counted from 1. Type 0 if the table has no names. It also picks a later table.",
        **bound("header", None),
    )
    st.text_input(
        "Sheet",
        placeholder="Automatic",
        help="The name of a workbook's sheet, or of a file in a zip archive.",
        **bound("sheet", ""),
    )
    reading = work.reading
    found = [] if isinstance(reading, str) else list(reading.frame)
    for kind, label, help_text in (
        ("text", "Read as categories", "For codes that only look like numbers, such as postcodes."),
        ("number", "Read as numbers", "Any words in these columns then count as missing."),
    ):
        chosen = [name for name, other in options.kinds.items() if other == kind]
        st.multiselect(
            label,
            list(dict.fromkeys([*found, *chosen])),
            placeholder="Automatic",
            select_all=False,
            help=help_text,
            **synced(f"read-as-{kind}", chosen, partial(_set_kind, work, kind)),
        )

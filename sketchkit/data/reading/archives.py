"""Find the table in a zip archive, which often holds notes and metadata too."""

import re
import zipfile
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from sketchkit.data.reading.failures import explained
from sketchkit.data.reading.formats import format_of
from sketchkit.data.reading.names import tidy
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.report import Note, listed, quote
from sketchkit.data.reading.settings import Limits, ReadOptions

_WORKBOOK_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb"}
_TABLE_NAME = re.compile(r"\.(csv|tsv|tab|data?|xls[xmb]?|ods|dta|parquet|npy|mtx)(\.\w{2,3})?$")
_OTHER_NAME = re.compile(r"\.(pdf|docx?|html?|xml|json|md|rtf|png|jpe?g|names|do|py|r)$")
_ABOUT_THE_TABLE = re.compile(r"read.?me|meta.?data|licen[cs]e|code.?book|dictionary|notes\b")
_MOST_NESTED = 3


@dataclass(frozen=True)
class Contents:
    """The table's own bytes, and the options that are left for reading them."""

    origin: Origin
    format: str
    options: ReadOptions
    notes: tuple[Note, ...] = ()


def _workbook_format(archive: zipfile.ZipFile) -> str | None:
    names = {name.lower() for name in archive.namelist()}
    for part, name in _WORKBOOK_PARTS.items():
        if part in names:
            return name
    if "content.xml" in names and "mimetype" in archive.namelist():
        with archive.open("mimetype") as file:
            if b"spreadsheet" in file.read(100):
                return "ods"
    if names & {"[content_types].xml", "mimetype"}:
        raise ValueError("The file is a document, not a workbook. Save the table as xlsx or CSV.")
    return None


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The likeliest table first: by its name, and then by its size."""

    def merit(member: zipfile.ZipInfo) -> tuple[bool, bool, bool, int]:
        name = PurePosixPath(member.filename).name.lower()
        is_other, is_about = _OTHER_NAME.search(name), _ABOUT_THE_TABLE.search(name)
        return not is_other, not is_about, bool(_TABLE_NAME.search(name)), member.file_size

    hidden = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$)")
    files = [m for m in archive.infolist() if m.file_size and not hidden.search(m.filename)]
    if not files:
        raise ValueError("The zip archive is empty.")
    return sorted(files, key=merit, reverse=True)


def _is_called(member: zipfile.ZipInfo, wanted: str) -> bool:
    path = PurePosixPath(tidy(member.filename).casefold())
    return tidy(str(wanted)).casefold() in (str(path), path.name, path.stem)


def _enter(found: Contents, files: list[zipfile.ZipInfo]) -> Contents:
    wanted, options = found.options.sheet, found.options
    named = [member for member in files if wanted is not None and _is_called(member, wanted)]
    chosen = (named or files)[0]
    if chosen.flag_bits & 1:
        raise ValueError("The zip archive is locked with a password. Unpack it first.")
    origin = replace(found.origin, member=chosen.filename)
    kind = format_of(origin)
    if named and (len(files) > 1 or kind not in ("zip", "xls")):
        options = replace(options, sheet=None)
    elif wanted is not None and kind not in ("zip", "xls"):
        names = listed(member.filename for member in files)
        raise ValueError(f"The zip archive has no file {quote(str(wanted))}. It has {names}.")
    text = f"Read {quote(chosen.filename)} from the zip archive."
    others = [member.filename for member in files if member is not chosen]
    if others:
        text += f" It also has {listed(others)}. To read another, set sheet to its name."
    has_rivals = any(
        PurePosixPath(name).suffix == PurePosixPath(chosen.filename).suffix
        and not _ABOUT_THE_TABLE.search(name.lower())
        for name in others
    )
    return Contents(origin, kind, options, (*found.notes, Note(text, has_rivals and not named)))


def find_contents(origin: Origin, options: ReadOptions, limits: Limits) -> Contents:
    if not origin.is_folder:
        limits.check("file_bytes", origin.size)
        origin.check_unpacked_size(limits)
    found = Contents(origin, format_of(origin), options)
    for _ in range(_MOST_NESTED):
        if found.format != "zip":
            break
        found = replace(found, origin=found.origin.unpacked())
        with (
            explained("The workbook or zip archive is damaged or cut short"),
            found.origin.open_raw() as file,
            zipfile.ZipFile(file) as archive,
        ):
            if workbook := _workbook_format(archive):
                return replace(found, format=workbook)
            files = _files(archive)
        found = _enter(found, files)
        found.origin.check_unpacked_size(limits)
    if found.format == "zip":
        raise ValueError("The file is archives within archives. Unpack it first.")
    return found

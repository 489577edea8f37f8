"""`sketchkit export`: write the lessons as a static site."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from sketchkit.cli.serve import _launcher


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="a new or empty folder, or an earlier export"
    )
    parser.add_argument(
        "--only",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="export only these lessons, named as in their links",
    )
    parser.add_argument(
        "--lessons",
        type=Path,
        default=argparse.SUPPRESS,  # or it would undo one that came before the word "export"
        metavar="FOLDER",
        help="add the lesson files in this folder",
    )


def run(arguments: argparse.Namespace) -> int:
    sys.path.insert(0, str(_launcher().parent))
    import_module("pages.export.folder").check_target(arguments.folder)
    if arguments.lessons is not None:
        import_module("pages.lessons.library").offer_folder(arguments.lessons)
    site = import_module("pages.export.site").export_site(arguments.folder, arguments.only)
    for note in site.notes:
        print(f"Note: {note}", file=sys.stderr)
    lessons = "1 lesson" if site.lessons == 1 else f"{site.lessons} lessons"
    print(f"Wrote {lessons} in {site.files} files, {site.size / 1e6:.1f} MB. Open {site.index}")
    return 0

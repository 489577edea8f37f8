"""The `sketchkit` command."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from sketchkit import __version__
from sketchkit.cli import export, fit, serve


class _OneLineParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _OneLineParser(
        prog="sketchkit",
        description="Open the sketching lab, fit a file, or export the lessons.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sketchkit {__version__}")
    serve.add_arguments(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(metavar="COMMAND")
    for name, module, summary in (
        ("fit", fit, "fit a robust regression to a table"),
        ("export", export, "write the lessons as a site that needs no server"),
    ):
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (ValueError, OSError, MemoryError) as error:
        message = " ".join(str(error).split()) or "Out of memory."
        print(f"sketchkit: {message}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130

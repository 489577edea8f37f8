"""Writes the catalogue into docs/embeddings.md: `python -m tests.sketches.embeddings_doc`."""

from pathlib import Path

from benchmarks.harness import table
from sketchkit.sketches.catalogue import SKETCHES

DOCUMENT = Path(__file__).resolve().parents[2] / "docs" / "embeddings.md"
INFOS = [family.info for family in SKETCHES.values()]


def overview():
    header = "Name", "Embedding", "Norm", "Rows", "Distortion", "Non-zeros a column", "Cost"
    rows = [
        (
            *(f"`{info.name}`", info.label, info.norms_text),
            *(info.theory.rows, info.theory.distortion, info.theory.sparsity, info.cost),
        )
        for info in INFOS
    ]
    return table(header, rows)


def options():
    rows = [
        (
            f"`{option.name}`",
            ", ".join(f"`{info.name}`" for info in INFOS if option in info.options),
            option.format(option.default),
            f"{option.format(option.low)} to {option.format(option.high)}",
            f"{option.label}. {option.help}",
        )
        for option in dict.fromkeys(option for info in INFOS for option in info.options)
    ]
    return table(("Option", "Families", "Default", "Range", "Meaning"), rows)


def entry(info):
    departures = "" if info.departures == "None." else f" {info.departures}"
    return f"- **`{info.name}`**. *{info.source}.*{departures}"


def with_catalogue(text):
    entries = "\n".join(map(entry, INFOS))
    for name, section in {"overview": overview(), "options": options(), "entries": entries}.items():
        begin, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        text = f"{text[: text.index(begin)]}{begin}\n{section}\n{text[text.index(end) :]}"
    return text


if __name__ == "__main__":
    DOCUMENT.write_text(with_catalogue(DOCUMENT.read_text(encoding="utf-8")), encoding="utf-8")

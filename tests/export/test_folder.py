"""An export takes no folder of anybody else's, and never leaves half a site."""

import multiprocessing
import os
import time
from functools import partial
from pathlib import Path

import pytest

from pages.export.folder import STAMP, publish
from pages.export.workers import run_all
from sketchkit.cli import main


def write(folder, word):
    publish(folder, f"{STAMP}{word}".encode(), {"a.js": word.encode(), "b.js": b"same"})


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("name", ["index.html", "notes.txt"])
def test_a_folder_of_other_files_is_refused(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["export", str(tmp_path)]) == 1
    assert f"holds {name}, and is not a site that sketchkit exported" in capsys.readouterr().err
    assert main(["export", str(tmp_path / name)]) == 1
    assert "is not a folder" in capsys.readouterr().err
    assert contents(tmp_path) == {Path(name): b"mine"}


def test_an_unknown_lesson_is_named_and_nothing_is_written(tmp_path, capsys):
    assert main(["export", str(tmp_path / "site"), "--only", "colisions"]) == 1
    assert "collisions" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_site_of_a_newer_version_is_left_alone(tmp_path):
    (tmp_path / "index.html").write_text(STAMP.replace("version 1", "version 2"))
    with pytest.raises(ValueError, match="newer sketchkit"):
        write(tmp_path, "new")


def test_exporting_again_replaces_the_site_and_keeps_the_teachers_files(tmp_path):
    write(tmp_path / "fresh", "new")
    write(tmp_path / "site", "old")
    (tmp_path / "site" / "CNAME").write_text("mine")
    write(tmp_path / "site", "new")
    assert contents(tmp_path / "site") == contents(tmp_path / "fresh") | {Path("CNAME"): b"mine"}


@pytest.mark.parametrize("word", ["old", "new"])
@pytest.mark.parametrize("writes", range(3))
def test_an_interrupted_export_leaves_the_earlier_site(tmp_path, monkeypatch, writes, word):
    write(tmp_path, "old")
    before, left, write_bytes = contents(tmp_path), iter(range(writes)), Path.write_bytes

    def interrupted(path, content):
        if next(left, None) is None:
            write_bytes(path, content[:1])
            raise KeyboardInterrupt
        write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, word)
    assert contents(tmp_path) == before


def test_an_interruption_ends_the_workers_in_the_middle_of_a_job():
    def interrupt():
        raise KeyboardInterrupt

    others = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt):
        run_all([partial(time.sleep, 3600), os.getpid], 2, interrupt)
    assert set(multiprocessing.active_children()) <= others

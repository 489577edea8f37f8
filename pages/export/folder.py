"""Puts a site in its folder.

All but index.html lies in a subfolder named after its contents. So one rename, of index.html,
switches from the earlier site to the new one, and no browser's cache can mix the two.
"""

import hashlib
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

INDEX = "index.html"
VERSION = 1
STAMP = f'<meta name="generator" content="sketchkit export, version {VERSION}">'

_ANY_STAMP = re.compile(rb'<meta name="generator" content="sketchkit export, version (\d+)">')
_SUBFOLDER = re.compile(r"sketchkit-[0-9a-f]{16}")


def subfolder_name(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + hashlib.sha256(files[name]).digest())
    return f"sketchkit-{digest.hexdigest()[:16]}"


def _is_subfolder(path: Path) -> bool:
    return bool(_SUBFOLDER.fullmatch(path.name)) and path.is_dir() and not path.is_symlink()


def _check_owner(folder: Path) -> None:
    index = folder / INDEX
    if stamp := index.is_file() and _ANY_STAMP.search(index.read_bytes()[:2000]):
        if int(stamp[1]) > VERSION:
            raise ValueError(f"{folder} was written by a newer sketchkit. Choose another folder.")
    elif others := sorted(path.name for path in folder.iterdir() if not _is_subfolder(path)):
        raise ValueError(
            f"{folder} holds {others[0]}, and is not a site that sketchkit exported. "
            "Choose a new or empty folder."
        )


def check_target(folder: Path) -> None:
    """Raise a ValueError unless the folder is new, empty or an export, and can be written."""
    nearest = next(p for p in (folder, *folder.absolute().parents) if p.exists() or p.is_symlink())
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is not a folder. Choose a new or empty folder.")
    try:
        if nearest is folder:
            _check_owner(folder)
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise ValueError(f"Cannot write in {nearest}: {error.strerror}.") from None


def _replace(path: Path, content: bytes, draft: Path) -> None:
    draft.write_bytes(content)
    draft.replace(path)


def publish(folder: Path, index: bytes, files: Mapping[str, bytes]) -> None:
    """Write the site, then remove the earlier one. Whatever else the folder holds stays."""
    check_target(folder)
    inner = folder / subfolder_name(files)
    is_new, draft = not inner.exists(), inner / "unfinished"
    try:
        inner.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            _replace(inner / name, content, draft)
        draft.write_bytes(index)
    except BaseException:
        if is_new:
            shutil.rmtree(inner, ignore_errors=True)
        else:
            draft.unlink(missing_ok=True)
        raise
    draft.replace(folder / INDEX)
    for path in folder.iterdir():
        if _is_subfolder(path) and path != inner:
            shutil.rmtree(path, ignore_errors=True)

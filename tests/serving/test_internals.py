"""Streamlit's and Starlette's private names: where they are used, and life without them."""

import ast
import pkgutil
import re
import sys
from types import SimpleNamespace

import pytest
from streamlit import net_util
from streamlit.runtime import scriptrunner
from streamlit.web.server import server_util

from pages.ui.serving import internals
from tests.browser import driver
from tests.your_data.test_in_browser import upload

# Starlette documents these.
PUBLIC = re.compile(
    r"streamlit|starlette\.(applications|background|concurrency|datastructures|exceptions"
    r"|middleware|requests|responses|routing|staticfiles|types|websockets)(\.[a-zA-Z]\w*)?"
)
# Our modules, and only they, find that the names are gone.
RENAMED_APP = """
import pkgutil, sys
resolve_name = pkgutil.resolve_name
def renamed(name):
    return resolve_name(name + "_renamed" if name.startswith(("streamlit", "starlette")) else name)
pkgutil.resolve_name = renamed
from sketchkit.cli import main
main()
"""


def private_names(source):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and re.fullmatch(r"\w+\.[\w.:]+", str(node.value)):
            names = [str(node.value)]
        elif isinstance(node, ast.Attribute):
            yield from re.findall(r"^st\.(?:\w+\.)*(?:_[a-z]\w*|runtime)$", ast.unparse(node))
        ours = (name for name in names if name.startswith(("streamlit", "starlette")))
        yield from (name for name in ours if not PUBLIC.fullmatch(name))


def test_one_module_holds_every_private_name():
    paths = [*driver.ROOT.glob("pages/**/*.py"), *driver.ROOT.glob("sketchkit/cli/*.py")]
    sources = {path: path.read_text("utf-8") for path in [*paths, driver.ROOT / "app.py"]}
    users = [path.name for path, source in sources.items() if any(private_names(source))]
    assert users == ["internals.py"]


@pytest.fixture
def owners(monkeypatch):
    """The holder and name of each patch. The patches are undone afterwards."""
    internals._report.cache_clear()
    found = []
    for path, _, _ in internals.PATCHES:
        owner, _, name = path.replace(":", ".").rpartition(".")
        found.append((pkgutil.resolve_name(owner), name))
        monkeypatch.setattr(*found[-1], pkgutil.resolve_name(path))
    return found


def test_the_installed_releases_take_every_patch(owners, caplog):
    before = [getattr(*owner) for owner in owners]
    internals.apply_patches()
    assert caplog.messages == []
    assert all(getattr(*owner) != old for owner, old in zip(owners, before, strict=True))


def test_an_unknown_origin_causes_no_lookup(owners, monkeypatch):
    lookups = []
    monkeypatch.setattr(net_util, "_make_blocking_http_get", lambda *given, **_: lookups.append(1))
    monkeypatch.setattr("socket.socket", lambda *given: lookups.append(1))
    internals.apply_patches()
    assert not server_util.is_url_from_allowed_origins("http://course.invalid")
    assert lookups == []


@pytest.mark.parametrize("gone", range(len(internals.PATCHES)))
def test_a_renamed_patch_is_named_once_and_the_others_hold(owners, monkeypatch, caplog, gone):
    monkeypatch.delattr(*owners[gone])
    before = [getattr(*owner, None) for owner in owners]
    internals.apply_patches()
    internals.apply_patches()
    (message,) = caplog.messages
    assert internals.PATCHES[gone][2] in message and owners[gone][1] in message
    assert [k for k, owner in enumerate(owners) if getattr(*owner, None) == before[k]] == [gone]


def test_a_renamed_attribute_of_a_session_is_named(owners, monkeypatch, caplog):
    monkeypatch.setattr(scriptrunner, "get_script_run_ctx", SimpleNamespace)
    internals.drop_streamlits_copy(SimpleNamespace(file_id="1"))
    internals._watch(SimpleNamespace(), "session", None, 0)
    assert "uploaded_file_mgr" in caplog.messages[0] and "is_active_session" in caplog.messages[1]


def test_an_upload_is_fitted_with_every_name_gone(tab):
    command = [sys.executable, "-c", RENAMED_APP, "--no-browser"]
    with driver.serve(command=command, env={"SKETCHKIT_WARM_UP": "0"}) as server:
        driver.visit(tab, f"{server.url}/your-data")
        upload(tab, b"x,y\n1,2\n2,5\n3,5\n4,9\n5,9\n")
        assert driver.headlines(tab)[0] == "5"
        log = server.log()
    assert "Traceback" not in log
    for loss in ("temporary file", "its own address", "second copy", "after its visitor has left"):
        assert loss in log

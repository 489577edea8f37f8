"""Every use of a name that Streamlit or Starlette does not promise to keep.

Each name is looked up when it is needed. If a release renames one, the pages go on without what it
gave them, and the log says once what that was.
"""

import asyncio
import gc
import logging
import pkgutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import streamlit as st

from pages.ui.serving.crowd import door, in_batches

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
    from streamlit.runtime.uploaded_file_manager import UploadedFile as Upload
else:
    Container = Upload = Any

LOSS = "sketchkit does not know this release of Streamlit or Starlette"

_LOOKUP = "a request from an unknown site may make the server ask outside for its own address"
_KEPT = "an upload may stay in memory after its visitor has left"
# What is replaced, a function from the old value to the new, and what happens otherwise.
PATCHES: tuple[tuple[str, Callable[[Any], object], str], ...] = (
    ("streamlit.net_util:get_external_ip", lambda _: lambda: None, _LOOKUP),
    ("streamlit.net_util:get_internal_ip", lambda _: lambda: None, _LOOKUP),
    # To answer this, the first page would look up the file of every module that we have loaded.
    ("streamlit.env_util:is_repl", lambda _: lambda: False, "the first page is slower"),
    # It takes one lock for every element of every page, and a crowd queues there.
    ("streamlit.config:get_option", cache, "a crowd is served more slowly"),
    (
        "streamlit.runtime.app_session:AppSession._call_soon_on_event_loop",
        lambda hand_over: in_batches(hand_over, when=lambda: door.is_crowded),
        "a crowd's messages cost more to send",
    ),
    (
        "starlette.formparsers:MultiPartParser.spool_max_size",
        lambda _: 0,  # no threshold
        "an upload of over 1 MB may pass through a temporary file",
    ),
)
_ABSENCES = 10  # checks in a row that must find a visitor gone

_log = logging.getLogger("sketchkit")


@cache
def _report(loss: str, cause: str) -> None:
    _log.warning("%s, so %s (%s).", LOSS, loss, cause)


@contextmanager
def _or_else(loss: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError, TypeError) as error:
        _report(loss, str(error))


def apply_patches() -> None:
    for path, replace, loss in PATCHES:
        with _or_else(loss):
            owner, _, name = path.replace(":", ".").rpartition(".")
            setattr(pkgutil.resolve_name(owner), name, replace(pkgutil.resolve_name(path)))


def _context() -> Any:
    return pkgutil.resolve_name("streamlit.runtime.scriptrunner:get_script_run_ctx")()


def drop_streamlits_copy(upload: Upload) -> None:
    with _or_else("a second copy of each upload stays in memory until its visitor leaves"):
        if (context := _context()) is not None:
            context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)


def close_session_once_left() -> None:
    """Close this session once its visitor has been gone for the time allowed to reconnect."""
    with _or_else(_KEPT):
        runtime, context = pkgutil.resolve_name("streamlit.runtime"), _context()
        if context is not None and runtime.exists():
            server = runtime.get_instance()
            server.stopped.get_loop().call_soon_threadsafe(
                _watch, server, context.session_id, context.session_state._state, 0
            )


def _watch(server: Any, session: str, state: Any, absences: int) -> None:
    with _or_else(_KEPT):
        absences = 0 if server.is_active_session(session) else absences + 1
        if absences <= _ABSENCES:
            pause = st.get_option("server.disconnectedSessionTTL") / (_ABSENCES + 2)
            asyncio.get_running_loop().call_later(pause, _watch, server, session, state, absences)
            return
        server.close_session(session)
        # The runtime still refers to the last session that it served, and `clear` would spare the
        # widgets' callbacks, which refer to the table. So start the state afresh.
        type(state).__init__(state)
        gc.collect()

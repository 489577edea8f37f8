"""What the server does once: shut its doors, and warm the pages up behind the first visitor."""

import gc
import logging
import os
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from functools import cache
from importlib import import_module
from typing import Any

from threadpoolctl import threadpool_limits

from pages.ui.serving import crowd, internals

COMPILING = "Compiling the numerical kernels. This takes a minute on the first start only."

_MAIN_PAGES = ("distortion", "level-sets", "heavy-light", "regression")
_QUIET_SECONDS = 2.0  # left to the browser that is loading the first page

_log = logging.getLogger("sketchkit")
_importing = threading.Lock()
_is_warming = threading.Event()
_is_stopping = threading.Event()


def is_warm() -> bool:
    return not _is_warming.is_set()


def _freeze_heap() -> None:
    # So that no later collection has to walk all the imports.
    gc.collect()
    gc.freeze()


@cache
def load_libraries() -> None:
    """Import the large libraries in one thread, so that no other meets one half imported."""
    with _importing:
        for name in ("numpy", "scipy.linalg", "numba", "pages.ui.render.menu"):
            import_module(name)
        threadpool_limits(1, user_api="blas")  # visitors and the kernel pool fill the cores


def _compute_first_view(address: str, changes: dict[str, Any]) -> None:
    from pages.contents import find_page
    from pages.ui.panels.settings import settings_from
    from pages.ui.serving.jobs import shared_jobs

    page = find_page(address)
    if page is not None and not _is_stopping.is_set():
        panel = page.panels[0] if changes else page.opening_panel
        settings = settings_from(panel.options, changes) if changes else page.opening_settings()
        with closing(shared_jobs.watch(panel, settings)) as updates:
            next(job for job in updates if job.view is not None or job.is_done)


def warm_up() -> None:
    """Compute every page's first view, and so compile the kernels that the pages use."""
    load_libraries()
    from pages.contents import LABELS
    from pages.ui.panels.shared import SKETCH

    _compute_first_view("start", {})
    time.sleep(_QUIET_SECONDS)
    for address in _MAIN_PAGES:
        _compute_first_view(address, {})
    _freeze_heap()
    _compute_first_view("distortion", {"p": 1.5})
    _compute_first_view("distortion", {"d": 3})  # where the distortion is proved
    for name in SKETCH.choices:
        _compute_first_view("distortion", {"sketch": name})
    for address in LABELS:
        _compute_first_view(address, {})


def _warm_up_quietly() -> None:
    try:
        warm_up()
    except Exception:
        _log.exception("Warming up failed; pages will compile as they are opened")
    finally:
        _freeze_heap()
        _is_warming.clear()


@asynccontextmanager
async def lifespan(app: Any) -> AsyncIterator[None]:
    internals.apply_patches()
    crowd.pace_threads()
    if os.environ.get("SKETCHKIT_WARM_UP") != "0":
        _is_warming.set()
        threading.Thread(target=_warm_up_quietly, name="warm-up", daemon=True).start()
    yield
    _is_stopping.set()

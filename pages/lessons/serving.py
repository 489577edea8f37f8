"""Answers the browser's requests for lesson records, each computed once for the whole class."""

import asyncio
import gzip
import json
import logging
import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from pages.lessons import records
from pages.lessons.library import current_library
from pages.lessons.model import CHALLENGE, step_names
from pages.lessons.pictures import FITS, Record
from pages.lessons.running import Run
from pages.ui.panels.cache import BoundedCache
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Panel, View
from pages.ui.serving.jobs import FAULT, shared_jobs
from sketchkit.checks import check_name

_CHOSEN = "set."  # before a control's name in the query
_SECONDS_BETWEEN_LOOKS = 0.25

_log = logging.getLogger("sketchkit")
_packed: BoundedCache[bytes] = BoundedCache(most_bytes=50_000_000, most_items=5000)
# Apart, so that a hall checking its challenges does not hold up a figure.
_one_draw, _many_draws = (ThreadPoolExecutor(4, f"lesson-{size}") for size in ("one", "many"))


def queued_view(panel: Panel, settings: Settings, stop: threading.Event | None = None) -> View:
    """A panel's result, through the queue that the pages share."""
    with closing(shared_jobs.watch(panel, settings)) as updates:
        for job in updates:
            if stop is not None and stop.is_set() and not job.is_done:
                raise ValueError("Nobody is waiting for this any more.")
    if job.error is not None or job.view is None:
        raise ValueError(job.error)
    return job.view


def _wanted(kind: str, query: Mapping[str, str]) -> tuple[Hashable, Callable[[Run], Record]]:
    """What tells a request's record from every other, and how to make it."""
    library = current_library()
    shelf = (*library.lessons.values(), *library.problems)  # a lesson is new after each edit
    if kind == "index":
        return (kind, shelf), lambda run: records.index_record(library)
    lesson = library.lessons[check_name("lesson", query.get("lesson"), library.lessons)]
    name = check_name("step", query.get("step"), step_names(lesson))
    seed, fit = (
        SEED.parse(query.get("seed", "0")),
        check_name("fit", query.get("fit", "wide"), FITS),
    )
    texts = {key.removeprefix(_CHOSEN): query[key] for key in query if key.startswith(_CHOSEN)}
    chosen = records.read_chosen(lesson, name, texts)
    makers: dict[str, Callable[[Run], Record]] = {
        "sheet": lambda run: records.sheet_record(run, library, lesson, name, seed=seed, fit=fit),
        "play": lambda run: records.play_record(run, lesson, name, chosen, seed=seed, fit=fit),
    }
    if name == CHALLENGE:
        makers["check"] = lambda run: records.check_record(run, lesson, chosen)
    else:
        makers["luck"] = lambda run: records.luck_record(run, lesson.step(name))
    key = (kind, shelf, lesson, name, seed, fit, *chosen.items())
    return key, makers[check_name("record", kind, makers)]


def _make(key: Hashable, make: Callable[[Run], Record], stop: threading.Event) -> bytes:
    if (packed := _packed.get(key)) is None:  # or another has made it, while this one waited
        record = make(partial(queued_view, stop=stop))
        packed = gzip.compress(json.dumps(record, allow_nan=False).encode(), 4)
        _packed.put(key, packed, len(packed))
    return packed


async def _computed(request: Request, kind: str) -> bytes:
    key, make = _wanted(kind, request.query_params)
    if (packed := _packed.get(key)) is not None:
        return packed
    stop, workers = threading.Event(), _many_draws if kind in ("luck", "check") else _one_draw
    work = asyncio.wrap_future(workers.submit(_make, key, make, stop))
    try:
        while not work.done():
            await asyncio.wait([work], timeout=_SECONDS_BETWEEN_LOOKS)
            if await request.is_disconnected():
                stop.set()
    finally:
        stop.set()
    return work.result()


async def send_record(request: Request) -> Response:
    headers = {"Cache-Control": "no-store", "Vary": "Accept-Encoding"}
    try:
        packed = await _computed(request, request.path_params["kind"])
    except ValueError as refusal:
        return JSONResponse({"refusal": str(refusal)}, headers=headers)
    except Exception:
        _log.exception("A lesson failed")
        return JSONResponse({"refusal": FAULT}, 500, headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(gzip.decompress(packed), headers=headers, media_type="application/json")
    headers["Content-Encoding"] = "gzip"
    return Response(packed, headers=headers, media_type="application/json")

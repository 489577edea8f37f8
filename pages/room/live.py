"""A room while the server runs: who is watching it, and the draws that are being computed.

Rooms are touched from the event loop alone, so they need no locks.
"""

import asyncio
import logging
import math
import secrets
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from pages.lessons.running import SEED_SPACING
from pages.room import limits
from pages.room.experiments import experiment_for
from pages.room.limits import Refusal
from pages.room.one_of_many import Experiment, Result
from pages.room.room import Draw, Room, Slide, own_seed
from pages.room.sheets import step_of
from pages.room.views import Record, phone_view, projector_view
from pages.ui.serving.jobs import FAULT

LECTURER = 0  # in place of a member's number, which starts at 1

_SECONDS_A_BATCH = 0.05
# By these a browser tells the newer of two views that have crossed on their way.
_START, _serials = secrets.token_hex(4), count()

_log = logging.getLogger("sketchkit")
_drawing = ThreadPoolExecutor(2, "room-draws")


def _measure_some(experiment: Experiment, seeds: Iterable[int]) -> dict[int, Result]:
    """As many as fit in a moment, so that results trickle in and rooms take turns."""
    results, stop = {}, time.monotonic() + _SECONDS_A_BATCH
    for seed in seeds:
        result: Result = {"value": math.nan, "shown": "undefined", "isFlagged": False}
        try:
            result = experiment.measure(seed)
        except ValueError as refusal:
            result["refusal"] = str(refusal)
        except Exception:
            _log.exception("A draw failed")
            result["refusal"] = FAULT
        results[seed] = result
        if time.monotonic() > stop:
            break
    return results


def _is_random(slide: Slide) -> bool:
    return slide.is_question and slide.sheet["hasSeed"]


@dataclass(frozen=True)
class _Bench:
    """A slide's experiment, and its results so far, whether or not a phone has asked for them."""

    slide: int
    experiment: Experiment
    plan: dict[str, Any]  # what the room keeps of it: labels and seeds
    results: dict[int, Result] = field(default_factory=dict)  # by seed


class Live:
    def __init__(self, room: Room) -> None:
        self.room = room
        self.is_deleted = False
        self._watchers: dict[int, set[asyncio.Event]] = defaultdict(set)
        self._bench: _Bench | None = None
        self._worker: asyncio.Task[None] | None = None

    def view(self, who: int) -> Record:
        room = self.room
        if who == LECTURER:
            bench = self._bench_in_use()
            view = projector_view(room, bench.experiment if bench else None)
        else:
            view = phone_view(room, who)
        return view | {"start": _START, "serial": next(_serials)}

    @contextmanager
    def watching(self, who: int) -> Iterator[asyncio.Event]:
        """An event that is set whenever the view of `who` may have changed."""
        if len(self._watchers[who]) >= limits.MOST_TABS:
            raise Refusal(429, "This room is open in too many tabs.")
        self._watchers[who].add(changed := asyncio.Event())
        try:
            yield changed
        finally:
            self._watchers[who].remove(changed)

    def tell(self, *whom: int) -> None:
        for who in whom:
            for changed in self._watchers.get(who, ()):
                changed.set()

    def tell_all(self) -> None:
        self.tell(*self._watchers)

    def _bench_in_use(self) -> _Bench | None:
        """None if the room has moved on, or the lecturer has drawn again, since it was set up."""
        bench, room = self._bench, self.room
        if bench is None or bench.slide != room.at:
            return None
        slide = room.slides[bench.slide]
        return bench if bench.plan["seed"] == (slide.experiment or slide.sheet)["seed"] else None

    async def prepare(self, number: int) -> dict[str, Any]:
        """Set up a slide's experiment, and return what the room should keep of it."""
        slide = self.room.current(number)
        if not _is_random(slide):
            raise Refusal(400, "Nothing in this step is random, so there is nothing to draw.")
        seed = (slide.experiment or slide.sheet)["seed"]
        if not self._bench_in_use():
            experiment = await asyncio.wrap_future(
                _drawing.submit(lambda: experiment_for(step_of(slide.sheet), seed))
            )
            # Far from the seeds that the lesson itself uses, and new for each class.
            plan = {"first_seed": 10**6 + secrets.randbelow(10**8), "spacing": SEED_SPACING}
            plan |= {name: getattr(experiment, name) for name in ("label", "about", "event")}
            plan |= {"seed": seed, **(slide.experiment or {})}
            self._bench = self._bench_in_use() or _Bench(number, experiment, plan)
        assert self._bench is not None
        return self._bench.plan

    def keep_drawing(self) -> None:
        """Compute the draws that wait on this slide, those from before a restart too.

        From the reveal on, everyone else's follow. The slowest steps take half a minute for a hall,
        which passes while the lecturer explains.
        """
        if self._worker is None or self._worker.done():
            self._worker = asyncio.create_task(self._draw_all())

    async def _draw_all(self) -> None:
        room = self.room
        try:
            while (number := room.at) and not self.is_deleted:
                slide = room.slides[number]
                if not (slide.is_revealed and _is_random(slide)):
                    return
                if (bench := self._bench_in_use()) is None:
                    await self.prepare(number)
                    self.tell(LECTURER)
                elif not await self._draw_some(bench):
                    return
        except ValueError as refusal:
            _log.warning("Room %s cannot draw: %s", room.code, refusal)

    async def _draw_some(self, bench: _Bench) -> bool:
        """False if there was nothing left to compute."""
        room, results = self.room, bench.results
        draws = room.draws[bench.slide]
        asked = {member: draw.seed for member, draw in draws.items() if not draw.result}
        if done := {m: Draw(seed, results[seed]) for m, seed in asked.items() if seed in results}:
            room.keep_draws(bench.slide, done)
            self.tell(LECTURER, *done)
        ahead = (own_seed(bench.plan, member) for member in room.names if member not in draws)
        seeds = [seed for seed in (*asked.values(), *ahead) if seed not in results]
        if seeds:
            work = _drawing.submit(_measure_some, bench.experiment, seeds)
            results |= await asyncio.wrap_future(work)
        return bool(seeds)

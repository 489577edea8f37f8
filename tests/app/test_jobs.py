import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import plotly.graph_objects as go

from pages.ui.panels.cache import BoundedCache
from pages.ui.panels.settings import settings_from
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Panel, View, as_they_come
from pages.ui.serving.jobs import FAULT, Jobs
from pages.ui.serving.turns import Gate, Turns

SETTINGS = settings_from([SEED], {})


def panel_of(compute):
    return Panel("test", "", "", compute, (SEED,), (), "")


def view_of(meaning):
    return View(go.Figure(), (), str(meaning), "")


def finish(jobs, panel, settings=SETTINGS):
    return list(jobs.watch(panel, settings))[-1]


def test_identical_requests_are_computed_once():
    calls, all_watching = [], threading.Barrier(6)

    def compute(settings):
        calls.append(settings.seed)
        yield from [0.5] * 50
        yield view_of(settings.seed)

    jobs, panel = Jobs(most_finished=4), panel_of(compute)

    def visit(_):
        all_watching.wait()
        return finish(jobs, panel).view

    with ThreadPoolExecutor(6) as pool:
        views = list(pool.map(visit, range(6)))
    assert all(view is views[0] for view in views)
    assert finish(jobs, panel, settings_from([SEED], {"seed": 1})).view.meaning == "1"
    assert calls == [0, 1]


def test_work_stops_when_the_last_watcher_leaves_and_not_before():
    steps, endings = [], []

    def compute(settings):
        try:
            while True:
                steps.append(1)
                yield 0.0
        finally:
            endings.append(1)

    jobs, panel = Jobs(most_finished=4), panel_of(compute)
    with closing(jobs.watch(panel, SETTINGS)) as first:
        next(first)
        with closing(jobs.watch(panel, SETTINGS)) as second:
            next(second)
        next(first)
        assert not endings
    assert (len(steps), len(endings)) == (3, 1)


def test_a_refusal_is_shown_and_a_fault_is_hidden_and_not_remembered():
    errors = [ValueError("Lower n."), KeyError("secret")]

    def compute(settings):
        if errors:
            raise errors.pop()
        return view_of("fine")

    jobs, panel = Jobs(most_finished=4), panel_of(compute)
    assert finish(jobs, panel).error == FAULT
    assert finish(jobs, panel).error == "Lower n."


def test_records_as_they_come_always_end_on_the_last():
    steps = list(as_they_come(range(1, 101), view_of, lambda record: record / 100))
    views = [step.meaning for step in steps if isinstance(step, View)]
    assert (views[0], views[-1]) == ("1", "100")


def is_let_in(wait):
    return next(wait, "in") == "in"


def test_a_gate_serves_in_order_of_arrival():
    gate = Gate(places=1)
    first, second, third = (gate.enter(name) for name in "abc")
    assert [is_let_in(wait) for wait in (first, second, third)] == [True, False, False]
    gate.leave("a")
    assert [is_let_in(wait) for wait in (third, second)] == [False, True]


def test_slow_jobs_hold_up_each_other_but_not_a_quick_one():
    turns = Turns(patience=0)
    assert is_let_in(turns.wait("sweep", is_slow=True))
    assert not is_let_in(turns.wait("second sweep", is_slow=True))
    assert is_let_in(turns.wait("student", is_slow=False))


def test_the_cache_drops_the_least_recently_used_to_stay_in_bounds():
    cache = BoundedCache(most_bytes=10, most_items=5)
    cache.put("a", 1, 4)
    cache.put("b", 2, 4)
    cache.get("a")
    cache.put("c", 3, 4)
    assert [cache.get(key) for key in "abc"] == [1, None, 3]

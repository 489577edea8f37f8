"""Few runs at a time, and none can hold the others up or lose a message."""

import asyncio
import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from pages.ui.serving.crowd import Door, in_batches


def test_everyone_passes_and_the_places_are_filled_but_not_exceeded():
    door, inside, counts = Door(places=3, seconds=600), set(), []
    together = threading.Barrier(3, timeout=60)

    def run(number):
        with door.passed():
            inside.add(number)
            together.wait()
            time.sleep(0.005)
            counts.append(len(inside))
            together.wait()
            inside.remove(number)

    with ThreadPoolExecutor(30) as pool:
        list(pool.map(run, range(30)))
    assert counts == [3] * 30


def test_a_run_that_stays_or_fails_gives_up_its_place():
    def run(door):
        with door.passed():
            return True

    with ThreadPoolExecutor(1) as pool:
        brief, lasting = Door(places=1, seconds=0.01), Door(places=1, seconds=60)
        with brief.passed():
            assert pool.submit(run, brief).result(30)
        with pytest.raises(KeyError), lasting.passed():
            raise KeyError
        assert pool.submit(run, lasting).result(30)


def test_a_door_is_crowded_only_while_every_place_counts():
    door, brief = Door(places=2, seconds=600), Door(places=1, seconds=0.001)
    with door.passed():
        assert not door.is_crowded
        with door.passed():
            assert door.is_crowded
        assert not door.is_crowded
    with brief.passed():
        time.sleep(0.01)
        assert not brief.is_crowded


async def relay(when, sessions, count):
    """What reached the loop from each session's thread, and how often the loop was woken."""
    loop, wakings = asyncio.get_running_loop(), []
    arrived = {session: asyncio.Queue() for session in sessions}

    def hand_over(session, callback):
        wakings.append(session)
        loop.call_soon_threadsafe(callback)

    def send(session):
        for number in range(count):
            batched(session, partial(arrived[session].put_nowait, number))
            time.sleep(0.001 * (number % 7 == 0))

    batched = in_batches(hand_over, when=when)
    await asyncio.gather(*(asyncio.to_thread(send, session) for session in sessions))
    async with asyncio.timeout(30):
        got = [[await queue.get() for _ in range(count)] for queue in arrived.values()]
    return got, len(wakings)


@pytest.mark.parametrize(
    ("crowded", "wakings"),
    [([False], range(1500, 1501)), ([True], range(3, 750)), ([False, False, True], range(3, 1500))],
)
def test_messages_keep_their_order_as_a_crowd_comes_and_goes(crowded, wakings):
    got, woken = asyncio.run(relay(partial(next, itertools.cycle(crowded)), "abc", 500))
    assert got == [list(range(500))] * 3
    assert woken in wakings

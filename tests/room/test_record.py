"""The file of rooms: what it holds, for how long, and through what."""

import asyncio
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPException
from pathlib import Path

import pytest

from pages.room import expiry
from pages.room.limits import Refusal
from pages.room.room import Room
from pages.room.rooms import Rooms
from pages.room.store import Store
from pages.room.views import phone_view, projector_view, record_file
from tests.room.people import table

pytestmark = pytest.mark.xdist_group("room-server")

DAY, HERE = 24 * 3600, "127.0.0.1"
ANN, BOB, LECTURER = "a" * 32, "b" * 32, "c" * 32  # the keys of version-1.sql
CODE, LAST_LED = "BCD234", 1_800_000_000


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path / "data")) as store:
        yield store


@pytest.fixture
def set_clock(monkeypatch):
    return lambda days: monkeypatch.setattr(time, "time", lambda: LAST_LED + days * DAY)


@pytest.fixture
def version_1(store, set_clock):
    set_clock(1)
    store.path.parent.mkdir()
    with closing(sqlite3.connect(store.path)) as file:
        file.executescript(Path(__file__).with_name("version-1.sql").read_text("utf-8"))


def stored(store):
    return b"".join(path.read_bytes() for path in store.path.parent.iterdir())


def sweep_once():
    async def run():
        async with expiry.sweeping():
            await asyncio.sleep(0)

    asyncio.run(run())


def test_accepted_votes_outlive_a_server_killed_while_they_come_in(site, lecturer, join):
    phones, accepted, enough = [join() for _ in range(120)], {}, threading.Event()
    lecturer.go("2")
    lecturer.move("draw")
    seed = phones[0]("draw", slide=2)["draw"]["seed"]
    lecturer.go("1")

    def vote(k):
        if k >= 100:  # so that some are sure to come too late
            enough.wait()
        try:
            accepted[k] = phones[k].vote(k % 3)["votes"][0]
        except (OSError, HTTPException):
            return

    with ThreadPoolExecutor(8) as pool:
        votes = [pool.submit(vote, k) for k in range(len(phones))]
        try:
            votes[40].result()
            site.kill()
        finally:
            enough.set()
    site.start()
    assert 30 <= len(accepted) <= 100
    assert {k: phones[k]("look")["votes"][0] for k in accepted} == {k: k % 3 for k in accepted}
    for k in set(range(len(phones))) - set(accepted):
        phones[k].vote(k % 3)
    assert lecturer.move("show")["splits"] == [[40, 40, 40]]
    lecturer.go("2")
    assert lecturer.until(lambda view: view.get("draws", {}).get("count"))["draws"]["count"] == 1
    assert phones[0]("look")["draw"]["seed"] == seed


def test_nothing_is_stored_until_a_room_is_opened(store, tmp_path, monkeypatch):
    monkeypatch.setenv("SKETCHKIT_DATA", str(store.path.parent))
    rooms = Rooms(store)
    sweep_once()
    with pytest.raises(Refusal, match="no room"):
        rooms.by_code(CODE, HERE)
    assert list(tmp_path.iterdir()) == []
    code, _ = rooms.open("192.0.2.1")
    assert (code.encode() in stored(store), b"192.0.2.1" in stored(store)) == (True, False)


@pytest.mark.usefixtures("version_1")
def test_a_file_of_version_1_opens_whole(store):
    rooms = Rooms(store)
    room = rooms.by_key(CODE, LECTURER, HERE, leading=True)[0].room
    assert [rooms.by_key(CODE, key, HERE, leading=False)[1] for key in (ANN, BOB)] == [1, 2]
    assert projector_view(room, None)["splits"] == [[1, 0, 1], [0, 1, 0]]
    ann = phone_view(room, 1)
    assert (ann["name"], ann["votes"], ann["slide"]["answer"]) == ("Zoë", [0, 1], 1)
    assert ann["draw"] == {"seed": 5_001_000, "shown": "1.25", "isFlagged": True}
    columns = ("member", "name", "step", "first_vote", "second_vote", "seed", "result")
    assert [[row[name][:7] for name in columns] for row in table(record_file(room))] == [
        ["1", "Zoë", "1", "Near a ", "Near 1,", "5001000", "1.25"],
        ["2", "'=1+1", "1", "Near 2:", "", "", ""],
        ["2", "'=1+1", "2", "More.", "", "", ""],
    ]


@pytest.mark.usefixtures("version_1")
def test_a_draw_that_waited_in_the_file_is_computed(store, monkeypatch):
    monkeypatch.setenv("SKETCHKIT_LESSONS", str(Path(__file__).parent))
    live = Rooms(store).by_code(CODE, HERE)
    assert phone_view(live.room, 2)["draw"] == {"seed": 5_002_000}

    async def wait_for_bob():
        with live.watching(2) as changed:
            live.keep_drawing()
            await asyncio.wait_for(changed.wait(), 120)

    asyncio.run(wait_for_bob())
    draws = Room.find(store, CODE).draws[1]
    assert (draws[1].result["value"], draws[2].seed) == (1.25, 5_002_000)
    assert 0.5 < draws[2].result["value"] < 1.5


@pytest.mark.usefixtures("version_1")
@pytest.mark.parametrize("trouble", ["a newer sketchkit", "not a database"])
def test_a_newer_or_damaged_file_is_refused_and_left_alone(store, set_clock, monkeypatch, trouble):
    with closing(sqlite3.connect(store.path)) as file:
        file.execute("PRAGMA user_version = 2")
    if trouble == "not a database":
        store.path.write_bytes(b"Somebody's notes. " * 100)
    before, rooms = stored(store), Rooms(store)
    set_clock(100)
    monkeypatch.setenv("SKETCHKIT_DATA", str(store.path.parent))
    sweep_once()
    for use in (lambda: rooms.open(HERE), lambda: rooms.by_code(CODE, HERE)):
        with pytest.raises(Refusal, match=f"{trouble}.*--data FOLDER"):
            use()
    assert stored(store) == before


@pytest.mark.usefixtures("version_1")
def test_a_room_lasts_14_days_from_the_lecturers_last_move(store, set_clock):
    rooms = Rooms(store)
    set_clock(13.9)
    rooms.by_code(CODE, HERE).room.move(1, "reveal")
    set_clock(27.8)
    rooms.by_code(CODE, HERE).room.join("d" * 32, "A member does not keep it alive")
    set_clock(28)
    with pytest.raises(Refusal, match="expired"):
        rooms.by_key(CODE, LECTURER, HERE, leading=True)
    assert "Zoë".encode() not in stored(store)


@pytest.mark.usefixtures("version_1")
@pytest.mark.parametrize(("days", "is_kept"), [(13.9, True), (14.1, False)])
def test_an_expired_room_is_wiped_though_nobody_asks(store, set_clock, monkeypatch, days, is_kept):
    monkeypatch.setenv("SKETCHKIT_DATA", str(store.path.parent))
    set_clock(days)
    sweep_once()
    assert [word.encode() in stored(store) for word in ("Zoë", CODE)] == [is_kept] * 2

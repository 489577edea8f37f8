"""The limits that the manual states, and the proxy that it describes."""

import re
import secrets
import socket
import time
from contextlib import ExitStack, closing
from http.client import HTTPResponse
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from pages.room.limits import Allowance, Refusal
from pages.room.room import Room
from pages.room.store import Store
from tests.room import people
from tests.room.people import Person, refusal

pytestmark = pytest.mark.xdist_group("room-server")

DOCS = Path(__file__).parents[2] / "docs"
ROOMS, SERVING = ((DOCS / f"{name}.md").read_text("utf-8") for name in ("rooms", "serving"))


def stated(limit):
    return int(re.search(rf"^\| {limit}.*? \| ([\d,]+)", ROOMS, re.MULTILINE)[1].replace(",", ""))


def proxied(visitor, sent=()):
    """The headers that the manual's nginx passes on, for a visitor at that address."""
    values = {"$http_host": "example.org", "$remote_addr": visitor, '"upgrade"': "upgrade"}
    rules = re.findall(r"proxy_set_header (\S+) (\S+);", SERVING)
    return dict(sent) | {name: values[value] for name, value in rules if name != "Upgrade"}


def quick_refusal(action, *arguments, **given):
    """The best of five, since the machine may be busy."""
    times, answers = [], set()
    for _ in range(5):
        began = time.perf_counter()
        try:
            answers.add(refusal(action, *arguments, **given))
        except Refusal as error:  # from a call with no server
            answers.add((error.status, str(error)))
        times.append(time.perf_counter() - began)
    assert min(times) < 0.05
    (answer,) = answers
    return answer


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path)) as store:
        yield store


def test_a_full_server_opens_no_room_until_one_is_deleted(store):
    rooms = [Room.open(store)[0] for _ in range(stated("Rooms on a server"))]
    assert quick_refusal(Room.open, store)[0] == 429
    store.delete(rooms[0].code)
    assert Room.find(store, Room.open(store)[0].code)


def test_a_full_room_still_lets_its_members_back_in(store):
    room, _ = Room.open(store)
    keys = [secrets.token_hex(16) for _ in range(stated("Members of a room"))]
    members = [room.join(key, None) for key in keys]
    status, words = quick_refusal(room.join, secrets.token_hex(16), None)
    assert (status, "full" in words, room.join(keys[-1], None)) == (429, True, members[-1])


def test_one_address_opens_so_many_rooms_a_day(site):
    for _ in range(stated("Rooms opened from one address")):
        people.open_room(site.url, proxied("192.0.2.1"))
    assert quick_refusal(people.open_room, site.url, proxied("192.0.2.1"))[0] == 429
    assert people.open_room(site.url, proxied("192.0.2.2"))("look")["members"] == 0


def test_wrong_codes_stop_only_newcomers_from_that_address(site, lecturer):
    hall = proxied("192.0.2.3")
    ann = people.join(site.url, lecturer.code, hall)
    for _ in range(stated("Wrong codes")):
        assert refusal(people.join, site.url, "AAAAAA", hall)[0] == 404
    for headers in (hall, proxied("192.0.2.3", sent={"X-Forwarded-For": "192.0.2.4"})):
        for code in ("AAAAAA", lecturer.code):
            assert quick_refusal(people.join, site.url, code, headers)[0] == 429
    ann.vote(1)
    people.join(site.url, lecturer.code, proxied("192.0.2.4")).vote(1)
    assert Person(site.url, lecturer.code, "lecturer", lecturer.key, hall)("look")["voted"] == 2


def test_an_allowance_comes_back(monkeypatch):
    allowance = Allowance(1, 60, "Wait.")
    allowance.use("hall")
    assert quick_refusal(allowance.use, "hall") == (429, "Wait.")
    later = time.monotonic() + 61
    monkeypatch.setattr(time, "monotonic", lambda: later)
    allowance.use("hall")


def test_a_name_is_short_and_one_line(join):
    ann, longest = join(), "𝒜" * stated("A name")
    assert ann("name", name=" Ann\r\n\0Lee\u202e\ud800")["name"] == "Ann Lee"
    assert ann("name", name=longest)["name"] == longest
    assert quick_refusal(ann, "name", name=f"{longest}a")[0] == 400
    assert ann("look")["name"] == longest


def test_a_long_request_is_refused_before_it_has_all_come(site):
    most, place = stated("A request"), urlsplit(site.url)
    assert "code" in people.request(f"{site.url}/rooms", "{}".ljust(most))
    assert quick_refusal(people.request, f"{site.url}/rooms", "{}".ljust(most + 1))[0] == 413
    with socket.create_connection((place.hostname, place.port), timeout=30) as line:
        head = f"POST /lab/rooms HTTP/1.1\r\nHost: {place.netloc}\r\nContent-Length: {10**9}\r\n"
        line.sendall(f"{head}Content-Type: application/json\r\n\r\n{' ' * 2 * most}".encode())
        with HTTPResponse(line) as response:
            response.begin()
            assert response.status == 413


@pytest.mark.parametrize("body", ["", "[]", "{", "[" * 1999, b"\xff", "{}", '{"key": "short"}'])
def test_a_malformed_request_is_refused(site, lecturer, body):
    assert refusal(people.request, f"{site.url}/rooms/{lecturer.code}/member/join", body)[0] == 400


def test_a_form_on_another_site_cannot_open_a_room(site):
    form = {"Content-Type": "text/plain"}
    assert refusal(people.request, f"{site.url}/rooms", "{}", form)[0] == 415


def test_one_key_holds_only_a_few_lines_open(join):
    ann = join()
    with ExitStack() as tabs:
        for _ in range(stated("Tabs of one member")):
            tabs.enter_context(ann.watch())
        with pytest.raises(InvalidStatus):
            ann.watch().close()
        assert ann.vote(0)["votes"] == [0, None]


def test_a_room_works_with_the_headers_of_the_documented_proxy(site):
    outside, headers = "https://example.org/lab/", proxied("192.0.2.5")
    lecturer = people.open_room(site.url, headers)
    invitation = lecturer("invitation", site=outside.replace("//", "//staff:password@"))
    address = f"{outside}join/{lecturer.code}"
    assert (invitation["address"], invitation["trouble"]) == (address, None)

    page = people.request(address.replace(outside, f"{site.url}/"), None, headers).decode()
    script, base = (
        urljoin(address, re.search(f'{name}="(.*?)"', page)[1]) for name in ("src", "data-site")
    )
    assert (base, script.startswith(outside)) == (outside, True)
    assert b"Join a room" in people.request(script.replace(outside, f"{site.url}/"), None, headers)

    ann, place = people.join(site.url, lecturer.code, headers), urlsplit(site.url)
    with connect(
        f"ws://{headers['Host']}/lab/rooms/{ann.code}/member",
        sock=socket.create_connection((place.hostname, place.port)),  # so no name is looked up
        origin="https://example.org",
        additional_headers={"X-Forwarded-For": headers["X-Forwarded-For"]},
        subprotocols=["room", ann.key],
        proxy=None,
    ) as line:
        assert '"slide":null' in line.recv(60)
        lecturer.go("1")
        assert "With 32 rows" in line.recv(60)

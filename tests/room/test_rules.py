"""Who may do what, and who is told what, on a real server."""

import json
import secrets
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import segno
from scipy import stats
from websockets.exceptions import InvalidStatus

import sketchkit as sk
from tests.room import people
from tests.room.people import Person, refusal, table

pytestmark = pytest.mark.xdist_group("room-server")

LEADING = {
    "go": {"lesson": people.LESSON, "step": "2", "seed": 0},
    "move": {"slide": 1, "move": "reveal"},
    "invitation": {"site": "http://127.0.0.1/"},
    **{action: {} for action in ("look", "names", "record", "delete", "join")},
}


def timeless(view):
    return {name: value for name, value in view.items() if name not in ("serial", "expires")}


def has_result(view):
    return "shown" in view.get("draw", {})


def test_a_member_has_one_vote_however_often_it_is_sent(lecturer, join):
    ann, bob = join(), join()
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(ann.vote, [0, 1, 2] * 8))
    ann("join")  # as after a reload
    assert ann.vote(2)["votes"] == [2, None]
    bob.vote(0)
    view = lecturer.move("show")
    assert (view["members"], view["voted"], view["splits"]) == (2, 2, [[1, 0, 1]])


@pytest.mark.parametrize("move", ["close", "show", "again", "reveal", "draw", "next step"])
def test_a_late_vote_is_refused_and_changes_nothing(lecturer, join, move):
    ann, bob = join(), join()
    ann.vote(0)
    lecturer.go("2") if move == "next step" else lecturer.move(move)
    assert refusal(ann.vote, 1)[0] == refusal(bob.vote, 1)[0] == 409
    votes = [(row["first_vote"][:6], row["second_vote"]) for row in table(lecturer("record"))]
    assert votes == [("Near a", ""), ("", "")]


def test_a_reopened_vote_can_change_and_a_step_is_kept_as_it_was_left(lecturer, join):
    ann = join()
    ann.vote(0)
    lecturer.move("close")
    lecturer.move("reopen")
    ann.vote(1)
    lecturer.move("show")
    assert lecturer.go("2")["voted"] == 0
    assert lecturer.go("1")["splits"] == [[0, 1, 0]]


@pytest.mark.parametrize("choice", [-1, 3, 10**30, True, 1.0, "1", None, [1]])
def test_a_vote_must_be_one_of_the_choices(lecturer, join, choice):
    assert refusal(join().vote, choice)[0] == 400
    assert lecturer("look")["voted"] == 0


def test_only_the_lecturers_key_leads(site, lecturer, join):
    ann, before = join(), lecturer("look")
    for key in (ann.key, lecturer.code, "", secrets.token_hex(16), people.open_room(site.url).key):
        other = Person(site.url, lecturer.code, "lecturer", key)
        for action, given in LEADING.items():
            assert refusal(other, action, **given)[0] == 403
        with pytest.raises(InvalidStatus, match="403"):
            Person(site.url, lecturer.code, "lecturer", key or "none").watch().close()
    for action in LEADING.keys() - {"look", "join"}:
        assert refusal(ann, action, **LEADING[action])[0] == 404
    assert timeless(lecturer("look")) == timeless(before)


def test_nobody_can_tell_the_split_until_it_is_shown(site):
    """Two rooms that differ only in how the others voted must look alike."""

    def room_that_votes(choices):
        lecturer = people.open_room(site.url)
        lecturer.go("1")
        phones = [people.join(site.url, lecturer.code) for _ in choices]

        def views():
            both = (lecturer, phones[0])
            return [timeless(v) for one in both for v in (one("look"), one.until(bool))]

        for round_, after in ((1, "again"), (2, "close")):
            for phone, choice in zip(phones, choices, strict=True):
                phone.vote(choice, round=round_)
            yield views()
            lecturer.move(after)
            yield views()
        lecturer.move("show")
        yield views()

    *hidden, shown = room_that_votes([0, 0, 0])
    *also_hidden, also_shown = room_that_votes([0, 1, 2])
    assert hidden == also_hidden
    assert (shown[0]["splits"], also_shown[0]["splits"]) == ([[3, 0, 0]] * 2, [[1, 1, 1]] * 2)


def test_a_phone_is_told_no_other_name_and_no_answer_before_the_reveal(lecturer, join):
    ann, bob = join(), join()
    bob("name", name="Robert")
    lecturer.move("show")
    told = json.dumps([ann("look"), lecturer("look")])
    assert not any(word in told for word in ("Robert", '"answer"', "scaled to keep"))
    lecturer.move("reveal")
    slide = ann("look")["slide"]
    assert (slide["answer"], "scaled to keep" in slide["explanation"]) == (1, True)
    assert lecturer("names") == {"names": ["", "Robert"]}


def test_the_qr_code_holds_the_address_and_no_key_is_shown_or_stored(site, lecturer, join):
    ann, address = join(), f"{site.url}/join/{lecturer.code}"
    invitation = lecturer("invitation", site=f"{site.url}/?key={lecturer.key}#{lecturer.key}")
    assert (invitation["address"], invitation["trouble"]) == (address, "loopback")
    code = segno.make_qr(address, error="m")
    assert invitation["picture"] == code.svg_data_uri(light="white", omitsize=True)
    told = [invitation, lecturer("look"), lecturer("record"), ann("look"), people.request(address)]
    kept = [site.server.log(), *(path.read_bytes() for path in site.folder.iterdir())]
    assert lecturer.code in repr(kept)
    assert not any(key in repr([told, kept]) for key in (lecturer.key, ann.key))


def test_a_draw_is_the_librarys_result_whatever_the_phone_sends(lecturer, join):
    lecturer.go("2")
    phones = [join() for _ in range(3)]
    lecturer.move("reveal")
    assert refusal(phones[0], "draw", slide=2)[0] == 409
    lecturer.move("draw")
    phones.append(join())
    wish = {"value": 77.0, "shown": "77", "isFlagged": True}
    for phone in phones * 2:
        phone("draw", slide=2, seed=7, result=wish, **wish)
    told = [phone.until(has_result)["draw"] for phone in phones]
    assert len({draw["seed"] for draw in told} - {7}) == 4
    assert lecturer("look")["draws"]["count"] == 4
    for draw, row in zip(told, table(lecturer("record")), strict=True):
        basis = np.linalg.qr(sk.make_matrix("gaussian", n=64, d=2, seed=draw["seed"]))[0]
        kappa = np.linalg.cond(sk.make_sketch("gaussian", r=16, n=64, seed=draw["seed"]) @ basis)
        assert (int(row["seed"]), float(row["result"])) == (draw["seed"], pytest.approx(kappa))
        assert (draw["shown"], draw["isFlagged"]) == (f"{kappa:.2f}", kappa >= 1.75)


def test_a_draw_made_ahead_is_seen_by_nobody_until_its_owner_taps(lecturer, join):
    ann, bob = join(), join()
    lecturer.move("reveal")
    lecturer.move("draw")
    bob("draw", slide=1)
    bob.until(has_result)
    draws = lecturer("look")["draws"]
    assert (draws["count"], draws["waiting"], "draw" in ann("look")) == (1, 0, False)
    assert [row["result"] != "" for row in table(lecturer("record"))] == [False, True]
    low, high = stats.chi(32, scale=32**-0.5).ppf([0.05, 0.95])
    assert draws["event"] == f"Outside {low:.3f} to {high:.2f}"


def test_each_step_draws_its_own_experiment_and_keeps_its_results(lecturer, join):
    ann, seen = join(), []
    for step in "131":
        number = lecturer.go(step)["slide"]["number"]
        label = lecturer.move("draw")["draws"]["label"]
        ann("draw", slide=number)
        seen.append((label, ann.until(has_result)["draw"]))
    assert seen[0] == seen[2]
    assert (seen[0][0][:8], seen[1][0][:10]) == ("Sketched", "Heavy rows")
    lecturer.go("challenge")
    assert refusal(lecturer.move, "draw")[0] == 400

"""One room and its rules. Each change goes to the store first, and only then into memory."""

import hashlib
import re
import secrets
import time
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from pages.room import limits
from pages.room.limits import Refusal
from pages.room.store import Row, Store

CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ23456789"  # no vowels, so no words; and no 0, 1 or L
CODE_LENGTH = 6

_KEY = re.compile(r"[0-9a-f]{32}")
_UNPRINTED = re.compile("[\u202a-\u202e\u2066-\u2069]")  # these would turn the next name round


def digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def _checked_name(name: str) -> str:
    letters = [" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in name]
    name = " ".join(_UNPRINTED.sub("", "".join(letters)).split())
    if len(name) > limits.MOST_NAME_LETTERS:
        raise Refusal(400, f"A name has at most {limits.MOST_NAME_LETTERS} characters.")
    return name


@dataclass(frozen=True)
class Slide:
    """A step that the room has been on, and how far the class has got with it."""

    sheet: Mapping[str, Any]  # the lesson's words, with the answer: not all of it is for phones
    round: int = 1
    is_open: bool = True
    rounds_shown: int = 0
    is_revealed: bool = False
    is_drawing: bool = False
    experiment: Mapping[str, Any] | None = None  # its seeds and labels, from the first draw on

    @property
    def is_question(self) -> bool:
        return "choices" in self.sheet

    def moved(self, move: str, *, has_votes: bool) -> "Slide":
        """Making a move twice is the same as making it once."""
        asking: Row = {"is_revealed": False, "is_drawing": False}
        shown: Row = {"is_open": False, "rounds_shown": self.round}
        reopened: Row = asking | {"is_open": True, "rounds_shown": self.round - 1}
        moves: dict[str, Row] = {
            "close": {"is_open": False},
            "reopen": reopened,
            "show": shown,
            "again": reopened | {"round": 2, "rounds_shown": min(self.rounds_shown, 1)},
            "reveal": shown | {"is_revealed": True, "is_drawing": False},
            "ask": asking if has_votes else reopened,
            "draw": shown | {"is_revealed": True, "is_drawing": True},
        }
        if move not in moves or not self.is_question:
            raise Refusal(400, "This step has no such move.")
        return replace(self, **moves[move])


@dataclass(frozen=True)
class Draw:
    seed: int
    result: Mapping[str, Any] | None = None  # none while it waits to be computed


def own_seed(experiment: Mapping[str, Any], member: int) -> int:
    return experiment["first_seed"] + experiment["spacing"] * member


class Room:
    def __init__(self, store: Store, row: Row) -> None:
        self._store, self._row = store, row
        self.code: str = row["room"]
        members = store.rows("members", self.code)
        self.names: dict[int, str] = {each["member"]: each["name"] for each in members}
        self._members: dict[str, int] = {each["key_digest"]: each["member"] for each in members}
        self.slides = {
            each["slide"]: Slide(**each["state"]) for each in store.rows("slides", self.code)
        }
        # By slide and round, or by slide; and then by member.
        self.votes: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self.draws: dict[int, dict[int, Draw]] = defaultdict(dict)
        for each in store.rows("votes", self.code):
            self.votes[each["slide"], each["round"]][each["member"]] = each["choice"]
        for each in store.rows("draws", self.code):
            self.draws[each["slide"]][each["member"]] = Draw(each["seed"], each["result"])

    @classmethod
    def find(cls, store: Store, code: str) -> "Room | None":
        return next((cls(store, row) for row in store.rows("rooms", code)), None)

    @classmethod
    def open(cls, store: Store) -> tuple["Room", str]:
        """A new room and the lecturer's key, of which only a digest is kept."""
        store.delete_expired()
        if store.count_rooms() >= limits.MOST_ROOMS:
            raise Refusal(429, f"This server holds {limits.MOST_ROOMS:,} rooms. Delete one first.")
        code, key, now = "", secrets.token_hex(16), time.time()
        while not code or store.rows("rooms", code):
            code = "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))
        row = {"room": code, "key_digest": digest(key), "opened": now, "led": now, "slide": None}
        store.put("rooms", row)
        return cls(store, row), key

    @property
    def expires(self) -> float:
        return self._row["led"] + limits.DAYS_KEPT * limits.DAY

    @property
    def at(self) -> int | None:
        """The number of the slide on the projector."""
        return self._row["slide"]

    def is_led_by(self, key: str) -> bool:
        return secrets.compare_digest(digest(key), self._row["key_digest"])

    def member(self, key: str) -> int | None:
        return self._members.get(digest(key))

    def join(self, key: str, name: str | None) -> int:
        """The phone makes its own key, so that asking twice does not make two members."""
        if not _KEY.fullmatch(key):
            raise Refusal(400, "A key is 32 hexadecimal digits.")
        member = self.member(key) or len(self.names) + 1
        if member > limits.MOST_MEMBERS:
            raise Refusal(429, f"This room is full: it has {limits.MOST_MEMBERS:,} members.")
        name = self.names.get(member, "") if name is None else _checked_name(name)
        row = {"room": self.code, "member": member, "key_digest": digest(key), "name": name}
        self._store.put("members", row)
        self._members[digest(key)], self.names[member] = member, name
        return member

    def _show(self, number: int | None, slide: Slide | None) -> None:
        if number is not None and slide is not None:
            self._store.put("slides", {"room": self.code, "slide": number, "state": asdict(slide)})
            self.slides[number] = slide
        row = self._row | {"slide": number, "led": time.time()}
        self._store.put("rooms", row)
        self._row = row

    def go(self, sheet: Mapping[str, Any] | None) -> None:
        """To a step, which is as the room left it unless its question has since been edited."""
        if sheet is None:
            return self._show(None, None)
        for number, slide in self.slides.items():
            if all(slide.sheet[name] == sheet[name] for name in ("lesson", "step", "asked")):
                return self._show(number, replace(slide, sheet=sheet))
        return self._show(len(self.slides) + 1, Slide(sheet))

    def current(self, number: int) -> Slide:
        if number != self.at:
            raise Refusal(409, "The room has moved on to another step.")
        return self.slides[number]

    def move(self, number: int, move: str, experiment: Mapping[str, Any] | None = None) -> None:
        slide = self.current(number)
        slide = slide.moved(move, has_votes=bool(self.votes[number, slide.round]))
        self._show(number, replace(slide, experiment=slide.experiment or experiment))

    def vote(self, member: int, number: int, round_: int, choice: int) -> None:
        slide = self.current(number)
        if not (slide.is_question and slide.is_open and slide.round == round_):
            raise Refusal(409, "That vote came after the lecturer closed the voting.")
        if not 0 <= choice < len(slide.sheet["choices"]):
            raise Refusal(400, "There is no such choice.")
        row = {"room": self.code, "slide": number, "round": round_, "member": member}
        self._store.put("votes", row | {"choice": choice})
        self.votes[number, round_][member] = choice

    def ask_for_draw(self, member: int, number: int) -> None:
        slide = self.current(number)
        if not slide.is_drawing or slide.experiment is None:
            raise Refusal(409, "The room is not drawing now.")
        if member not in self.draws[number]:
            self.keep_draws(number, {member: Draw(own_seed(slide.experiment, member))})

    def keep_draws(self, number: int, draws: Mapping[int, Draw]) -> None:
        place = {"room": self.code, "slide": number}
        rows = (place | {"member": member} | asdict(draw) for member, draw in draws.items())
        self._store.put("draws", *rows)
        self.draws[number].update(draws)

"""A room over HTTP. Changes are POSTs, answered once stored; a WebSocket carries the news.

A WebSocket takes none of a browser's six connections, and a proxy does not buffer it. It only ever
sends whole views, so a phone that has slept needs nothing but the next one.
"""

import asyncio
import json
import logging
from contextlib import suppress
from functools import cache
from typing import TypeVar

from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import JSONResponse, Response
from starlette.websockets import WebSocket, WebSocketDisconnect

from pages.room import limits
from pages.room.invitation import invitation
from pages.room.limits import Refusal
from pages.room.live import LECTURER, Live
from pages.room.rooms import Rooms
from pages.room.sheets import make_sheet
from pages.room.store import Store, data_folder
from pages.room.views import Record, record_file

Value = TypeVar("Value")

_FAULT = "The room met a fault in sketchkit. The details are in the terminal that runs the app."
_SECONDS_BETWEEN_VIEWS = 0.1
_SECONDS_BETWEEN_BEATS = 20  # by which a browser knows that the line is alive

_log = logging.getLogger("sketchkit")


@cache
def rooms() -> Rooms:
    return Rooms(Store(data_folder()))


def _address(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


async def _read(request: Request) -> Record:
    # No form on another site can send this type.
    if request.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise Refusal(415, "Send a JSON object, as application/json.")
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > limits.MOST_REQUEST_BYTES:
            raise Refusal(413, f"A request has at most {limits.MOST_REQUEST_BYTES:,} bytes.")
    with suppress(ValueError, RecursionError):
        if isinstance(given := json.loads(body), dict):
            return given
    raise Refusal(400, "Send a JSON object.")


def _field(given: Record, name: str, kind: type[Value]) -> Value:
    if type(given.get(name)) is not kind:
        raise Refusal(400, f"{name} must be {'a whole number' if kind is int else 'text'}.")
    return given[name]


async def _lead(live: Live, action: str, given: Record) -> Record | Response:
    room = live.room
    if action == "invitation":
        return invitation(room.code, _field(given, "site", str))
    if action == "names":
        return {"names": [name for _, name in sorted(room.names.items())]}
    if action == "record":
        return Response(record_file(room), media_type="text/csv")
    if action == "delete":
        rooms().delete(room.code)
        return {}
    if action == "go":
        sheet = None
        if given.get("lesson") is not None:
            place = _field(given, "lesson", str), _field(given, "step", str)
            sheet = await asyncio.to_thread(make_sheet, *place, _field(given, "seed", int))
        _check_is_there(live)
        room.go(sheet)
    elif action == "move":
        number, move = _field(given, "slide", int), _field(given, "move", str)
        room.current(number)
        experiment = await live.prepare(number) if move == "draw" else None
        _check_is_there(live)
        room.move(number, move, experiment)
    elif action == "look":
        return live.view(LECTURER)
    else:
        raise Refusal(404, "A lecturer has no such action.")
    live.tell_all()
    return live.view(LECTURER)


def _check_is_there(live: Live) -> None:
    if live.is_deleted:
        raise Refusal(404, "The room has just been deleted.")


def _take_part(live: Live, member: int, action: str, given: Record) -> Record:
    room = live.room
    if action == "vote":
        room.vote(member, *(_field(given, name, int) for name in ("slide", "round", "choice")))
    elif action == "draw":
        room.ask_for_draw(member, _field(given, "slide", int))
    elif action == "name":
        room.join(given["key"], _field(given, "name", str))
    elif action == "look":
        return live.view(member)
    else:
        raise Refusal(404, "A member has no such action.")
    live.tell(LECTURER, member)
    return live.view(member)


async def _act(request: Request) -> Record | Response:
    given, address = await _read(request), _address(request)
    if "code" not in request.path_params:
        return dict(zip(("code", "key"), rooms().open(address), strict=True))
    code, role, action = (request.path_params[name] for name in ("code", "role", "action"))
    key = _field(given, "key", str)
    if (role, action) == ("member", "join"):
        live = rooms().by_code(code, address)
        member = live.room.join(key, None)
        live.tell(LECTURER)
        live.keep_drawing()
        return live.view(member)
    live, who = rooms().by_key(code, key, address, leading=role == "lecturer")
    try:
        if who == LECTURER:
            return await _lead(live, action, given)
        return _take_part(live, who, action, given)
    finally:
        live.keep_drawing()


async def answer(request: Request) -> Response:
    try:
        told = await _act(request)
        response = told if isinstance(told, Response) else JSONResponse(told)
    except (ValueError, ClientDisconnect) as refusal:
        response = JSONResponse({"refusal": str(refusal)}, getattr(refusal, "status", 400))
    except Exception:
        _log.exception("A room failed")
        response = JSONResponse({"refusal": _FAULT}, 500)
    response.headers["Cache-Control"] = "no-store"
    return response


async def _send_views(socket: WebSocket, live: Live, who: int, changed: asyncio.Event) -> None:
    while not live.is_deleted:
        changed.clear()
        await socket.send_json(live.view(who))
        await asyncio.sleep(_SECONDS_BETWEEN_VIEWS)
        while not changed.is_set():
            try:
                await asyncio.wait_for(changed.wait(), _SECONDS_BETWEEN_BEATS)
            except TimeoutError:
                await socket.send_text("")


async def watch(socket: WebSocket) -> None:
    """The key comes as the second subprotocol, since an address ends up in a proxy's log."""
    code, is_leading = socket.path_params["code"], socket.path_params["role"] == "lecturer"
    key = ["", *socket.scope["subprotocols"]][-1]
    with suppress(Refusal):
        live, who = rooms().by_key(code, key, _address(socket), leading=is_leading)
        with live.watching(who) as changed:
            await socket.accept("room")
            live.keep_drawing()
            # A browser has nothing to say here, so whatever comes from it ends the line.
            ends = (socket.receive(), _send_views(socket, live, who, changed))
            tasks = [asyncio.create_task(end) for end in ends]
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            finally:
                for task in tasks:
                    task.cancel()
            for outcome in await asyncio.gather(*tasks, return_exceptions=True):
                is_hung_up = isinstance(outcome, WebSocketDisconnect | RuntimeError | OSError)
                if isinstance(outcome, Exception) and not is_hung_up:
                    _log.error("A room failed", exc_info=outcome)
    with suppress(WebSocketDisconnect, RuntimeError, OSError):
        await socket.close()

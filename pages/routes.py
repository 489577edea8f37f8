"""What the server answers without a Streamlit session. Each part loads on its first request."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pkgutil import resolve_name
from typing import Any

from starlette.routing import Route, WebSocketRoute

from pages.room import expiry, phone
from pages.ui import assets
from pages.ui.serving import startup

Endpoint = Callable[[Any], Awaitable[Any]]  # of a request or a WebSocket

_ROOM = "/{base:path}rooms/{code}/{role}"


def _on_first_use(name: str) -> Endpoint:
    loaded: list[Endpoint] = []
    loading = asyncio.Lock()  # a hall asks at the same moment

    def load() -> Endpoint:
        startup.load_libraries()
        return resolve_name(name)

    async def answer(connection: Any) -> Any:
        async with loading:
            if not loaded:
                loaded.append(await asyncio.to_thread(load))
        return await loaded[0](connection)

    return answer


@asynccontextmanager
async def lifespan(app: Any) -> AsyncIterator[None]:
    async with startup.lifespan(app), expiry.sweeping():
        yield


_in_a_room = _on_first_use("pages.room.serving:answer")

ROUTES = [
    *assets.ROUTES,
    Route("/{base:path}lesson-records/{kind}", _on_first_use("pages.lessons.serving:send_record")),
    Route("/{base:path}rooms", _in_a_room, methods=["POST"]),
    Route(_ROOM + "/{action}", _in_a_room, methods=["POST"]),
    WebSocketRoute(_ROOM, _on_first_use("pages.room.serving:watch")),
    Route("/{base:path}join", phone.send_page),
    Route("/{base:path}join/{rest:path}", phone.send_page),
]

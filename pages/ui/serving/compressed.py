"""Sends scripts and styles compressed, and compresses each once for all visitors.

Streamlit sends its own bundles as they are, and compresses other files anew for each request.
Only gzip is offered: over the plain HTTP of a room, browsers accept nothing better.
"""

import asyncio
import gzip
import hashlib
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pages.ui.panels.cache import BoundedCache

_SUFFIXES = (".js", ".css", ".wasm", ".ttf")
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")


class CompressOnce:
    """ASGI middleware for whatever is served from a file: any script or style with an ETag."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        # One file may have many addresses.
        self._digests: BoundedCache[bytes] = BoundedCache(most_bytes=10**6, most_items=2000)
        self._packed: BoundedCache[bytes] = BoundedCache(most_bytes=50 * 10**6, most_items=2000)
        self._lasting: BoundedCache[Message] = BoundedCache(most_bytes=10**6, most_items=2000)
        self._packing = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if _wants_packed(scope):
            start = await self._opening(scope)
            headers = MutableHeaders(scope=start)
            is_file = start["status"] == 200 and "etag" in headers
            if is_file and (body := await self._body(scope, headers["etag"])):
                headers["content-encoding"], headers["content-length"] = "gzip", str(len(body))
                headers["etag"] = "W/" + headers["etag"].removeprefix("W/")
                headers.add_vary_header("Accept-Encoding")
                del headers["accept-ranges"]
                await send(start)
                await send({"type": "http.response.body", "body": body})
                return
        await self._app(scope, receive, send)

    async def _opening(self, scope: Scope) -> Message:
        """The status and headers. The app is asked only once about a file that cannot change."""
        start = self._lasting.get(scope["path"])
        if start is None:
            start, _ = await self._ask(scope, "HEAD")
            headers = Headers(scope=start)
            is_shared = start["status"] == 200 and "set-cookie" not in headers
            if is_shared and "immutable" in headers.get("cache-control", ""):
                self._lasting.put(scope["path"], start, len(scope["path"]))
        return {**start, "headers": list(start["headers"])}

    def _known(self, version: tuple[str, str]) -> bytes | None:
        return self._packed.get(self._digests.get(version))

    async def _body(self, scope: Scope, etag: str) -> bytes | None:
        version = (scope["path"], etag)
        if known := self._known(version):
            return known
        async with self._packing:  # a hall asks at the same moment
            if known := self._known(version):
                return known
            start, plain = await self._ask(scope, "GET")
            if start["status"] != 200 or Headers(scope=start).get("etag") != etag:
                return None  # the file has just changed
            digest = hashlib.sha256(plain).digest()
            packed = self._packed.get(digest) or await asyncio.to_thread(gzip.compress, plain, 6)
            self._packed.put(digest, packed, len(packed))
            self._digests.put(version, digest, len(scope["path"]))
            return packed

    async def _ask(self, scope: Scope, method: str) -> tuple[Message, bytes]:
        """The app's uncompressed answer: its opening message, and its body."""
        messages: list[Message] = []
        request = [{"type": "http.request", "body": b""}]

        async def receive() -> Message:
            return request.pop() if request else await asyncio.Future()

        async def keep(message: Message) -> None:
            messages.append(message)

        headers = [pair for pair in scope["headers"] if pair[0] != b"accept-encoding"]
        changes = {"method": method, "headers": headers, "extensions": {}}
        await self._app({**scope, **changes}, receive, keep)
        return messages[0], b"".join(message.get("body", b"") for message in messages[1:])


def _wants_packed(scope: Scope) -> bool:
    if scope["type"] != "http" or scope["method"] != "GET" or not scope["path"].endswith(_SUFFIXES):
        return False
    headers = Headers(scope=scope)
    return "range" not in headers and bool(_ACCEPTS_GZIP.search(headers.get("accept-encoding", "")))

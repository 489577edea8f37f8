"""Files go out compressed, compressed once, and never stale."""

import asyncio
import gzip
import os

import pytest
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from pages.ui.assets import ROUTES, script_address, scripts
from pages.ui.serving.compressed import CompressOnce

SCRIPT = b"console.log(1);\n" * 10_000


@pytest.fixture
def app(tmp_path):
    (tmp_path / "a.js").write_bytes(SCRIPT)
    routes = [Mount(path, StaticFiles(directory=tmp_path)) for path in ("/one", "/two")]
    routes.append(Route("/made.js", lambda request: Response(request.url.query)))
    return CompressOnce(Starlette(routes=routes, middleware=[Middleware(GZipMiddleware)]))


async def ask(app, path, query=b"", **headers):
    headers = {"accept_encoding": "gzip, deflate"} | headers
    pairs = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    scope = {"type": "http", "method": "GET", "path": path, "query_string": query, "headers": pairs}
    sent = asyncio.Queue()
    await app(scope, asyncio.Queue().get, sent.put)
    start, *rest = (sent.get_nowait() for _ in range(sent.qsize()))
    answer = {name.decode(): value.decode() for name, value in start["headers"]}
    return start["status"], answer, b"".join(message["body"] for message in rest)


def get(*given, **headers):
    return asyncio.run(ask(*given, **headers))


def test_a_crowd_at_two_addresses_costs_one_compression(app, monkeypatch):
    calls, compress = [], gzip.compress
    monkeypatch.setattr(gzip, "compress", lambda *given: calls.append(1) or compress(*given))

    async def crowd():
        return await asyncio.gather(*(ask(app, path) for path in ["/one/a.js", "/two/a.js"] * 10))

    for status, headers, body in asyncio.run(crowd()):
        assert status == 200 and gzip.decompress(body) == SCRIPT
        assert int(headers["content-length"]) == len(body) < len(SCRIPT) / 10
        assert headers["content-encoding"] == "gzip" and "Accept-Encoding" in headers["vary"]
        assert "javascript" in headers["content-type"]
    assert len(calls) == 1


def test_an_edited_file_is_sent_anew_and_an_unchanged_one_not_at_all(app, tmp_path):
    etag = get(app, "/one/a.js")[1]["etag"]
    assert get(app, "/one/a.js", if_none_match=etag)[0] == 304
    (tmp_path / "a.js").write_bytes(b"edited")
    assert gzip.decompress(get(app, "/one/a.js", if_none_match=etag)[2]) == b"edited"


def test_files_of_one_size_and_date_are_kept_apart(app, tmp_path):
    for name in "bc":
        (tmp_path / f"{name}.js").write_text(name)
        os.utime(tmp_path / f"{name}.js", (1, 1))
    assert [gzip.decompress(get(app, f"/one/{name}.js")[2]) for name in "bc"] == [b"b", b"c"]


def test_all_else_passes_through(app):
    assert get(app, "/one/a.js", accept_encoding="identity")[2] == SCRIPT
    assert get(app, "/one/a.js", range="bytes=0-6")[::2] == (206, b"console")
    assert get(app, "/one/missing.js")[0] == 404
    assert [get(app, "/made.js", query)[2] for query in (b"1", b"2")] == [b"1", b"2"]


def test_our_own_scripts_are_compressed_and_then_served_from_memory():
    inner = Starlette(routes=ROUTES)
    app, name = CompressOnce(inner), "ui/chart.js"
    first = get(app, f"/lab/{script_address(name)}")
    assert gzip.decompress(first[2]) == scripts()[name]
    inner.router.routes.clear()
    assert get(app, f"/lab/{script_address(name)}") == first

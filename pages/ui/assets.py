"""The files that go to the browser: our styles and scripts, and the installed Plotly's script."""

import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

import plotly
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

# Relative, so that it holds behind a proxy.
_PLOTLY_PATH = "static/plotly.min.js"
PLOTLY_ADDRESS = f"{_PLOTLY_PATH}?version={plotly.__version__}"
_FOR_GOOD = {"Cache-Control": "public, immutable, max-age=31536000"}


@cache
def asset(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def _send_plotly(request: Request) -> FileResponse:
    response = FileResponse(
        str(files(plotly) / "package_data" / "plotly.min.js"),
        media_type="text/javascript",
        headers=_FOR_GOOD,
    )
    response.chunk_size = 2**20  # each chunk waits its turn among the busy threads
    return response


@cache
def scripts() -> dict[str, bytes]:
    """Our ES modules, by their paths under pages/."""
    pages = Path(__file__).parents[1]
    return {
        path.relative_to(pages).as_posix(): path.read_bytes()
        for path in sorted(pages.rglob("*.js"))
    }


@cache
def script_address(name: str) -> str:
    """Its folder is a digest of them all, so that the modules it imports can be cached too."""
    return f"static/scripts/{hashlib.sha256(b''.join(scripts().values())).hexdigest()[:12]}/{name}"


def _send_script(request: Request) -> Response:
    content = scripts().get(request.path_params["name"])
    if content is None:
        return Response(status_code=404)
    etag = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:12]}"'}  # which `CompressOnce` needs
    return Response(content, media_type="text/javascript", headers=_FOR_GOOD | etag)


ROUTES = [
    Route("/{base:path}" + _PLOTLY_PATH, _send_plotly),
    Route("/{base:path}static/scripts/{digest}/{name:path}", _send_script),
]

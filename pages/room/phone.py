"""The page at /join/CODE. It is the same for every code, and so tells nobody which rooms exist."""

from starlette.requests import Request
from starlette.responses import HTMLResponse

from pages.room.limits import MOST_NAME_LETTERS
from pages.ui.assets import asset, script_address

_STYLES = ("scenes/scene.css", "../lessons/view/lesson.css", "../room/view/phone.css")
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "script-src 'self'; object-src 'none'; base-uri 'none'",
}


async def send_page(request: Request) -> HTMLResponse:
    # Relative, so that it holds under a base path and behind a proxy.
    site = "../" * ("rest" in request.path_params and 1 + request.path_params["rest"].count("/"))
    page = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>sketchkit room</title>
<link rel="icon" href="data:,">
<style>{"".join(map(asset, _STYLES))}</style>
<script type="module" src="./{site}{script_address("room/view/phone.js")}"></script>
<main class="sk-lesson phone" data-site="./{site}" data-letters="{MOST_NAME_LETTERS}"></main>
<noscript>A room needs JavaScript.</noscript>
</html>"""
    return HTMLResponse(page, headers=_HEADERS)

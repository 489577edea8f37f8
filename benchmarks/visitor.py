"""A scripted visitor that speaks the app's WebSocket protocol, as a browser does."""

import asyncio
import re
import time
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

_FIGURES = ("sketchkit_chart", "sketchkit_scene")


async def fetch(url, paths):
    """Download each path over one connection. An HTTP library would cost more than the server."""
    place = urlsplit(url)
    reader, writer = await asyncio.open_connection(place.hostname, place.port, limit=2**22)
    for path in paths:
        request = f"GET {path} HTTP/1.1\r\nHost: {place.netloc}\r\nAccept-Encoding: gzip\r\n\r\n"
        writer.write(request.encode())
        head = await reader.readuntil(b"\r\n\r\n")
        if length := re.search(rb"content-length: (\d+)", head):
            await reader.readexactly(int(length[1]))
        else:
            await reader.readuntil(b"\r\n0\r\n\r\n")
    writer.close()


class Visitor:
    def __init__(self, socket, page, query):
        self._socket = socket
        self._page, self._page_hash, self._query = page, "", query
        self.widgets = {}
        self.errors = []

    @staticmethod
    def address(url):
        return url.replace("http://", "ws://") + "/_stcore/stream"

    async def update(self, changes=()):
        """Set controls, by label, and return the seconds until the whole page has arrived."""
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.page_script_hash = self._page, self._page_hash
        state.query_string = self._query
        for label, value in dict(changes).items():
            widget = state.widget_states.widgets.add(id=self.widgets[label].id)
            if isinstance(value, str):
                widget.string_array_value.data.append(value)
            else:
                widget.double_value = value
        began = time.perf_counter()
        await self._socket.send(message.SerializeToString())
        charts = 0
        while True:
            reply = ForwardMsg.FromString(await self._socket.recv())
            kind = reply.WhichOneof("type")
            if kind == "script_finished":
                break
            if kind == "navigation":
                self._page_hash = reply.navigation.page_script_hash
            elif kind == "page_info_changed":
                self._query = reply.page_info_changed.query_string
            elif kind == "delta":
                self._read(reply.delta.new_element)
                charts += reply.delta.new_element.bidi_component.component_name in _FIGURES
        seconds = time.perf_counter() - began
        if not charts:
            self.errors.append(f"no figure for {self._page}?{self._query}")
        for label, value in dict(changes).items():
            if f"={value}".replace(",", "") not in self._query:
                self.errors.append(f"{label} did not change to {value}")
        return seconds

    def _read(self, element):
        kind = element.WhichOneof("type")
        if kind in ("slider", "number_input"):
            widget = getattr(element, kind)
            self.widgets[widget.label] = widget
        elif kind in ("alert", "exception"):
            self.errors.append(str(element))

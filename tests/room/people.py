"""A lecturer and phones without a browser, for a server that the test has started."""

import csv
import json
import secrets
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from websockets.sync.client import connect

LESSON = "in-a-room"
ENVIRONMENT = {"SKETCHKIT_WARM_UP": "0", "SKETCHKIT_LESSONS": str(Path(__file__).parent)}
_JSON = {"Content-Type": "application/json"}


class Refused(Exception):
    def __str__(self):
        return "{}: {}".format(*self.args)


def request(url, body=None, headers=None):
    place = urlsplit(url)
    connection = HTTPConnection(place.netloc, timeout=120)
    try:
        sent = json.dumps(body) if isinstance(body, dict) else body
        method = "GET" if body is None else "POST"
        connection.request(method, place.path, sent, _JSON | (headers or {}))
        response = connection.getresponse()
        content = response.read()
    finally:
        connection.close()
    if response.status != 200:
        raise Refused(response.status, json.loads(content)["refusal"])
    return json.loads(content) if "json" in response.getheader("content-type") else content


class Person:
    def __init__(self, url, code, role, key, headers=None):
        self.url, self.code, self.role, self.key, self.headers = url, code, role, key, headers

    def __call__(self, action, **given):
        address = f"{self.url}/rooms/{self.code}/{self.role}/{action}"
        return request(address, {"key": self.key} | given, self.headers)

    def watch(self):
        address = f"{self.url.replace('http', 'ws')}/rooms/{self.code}/{self.role}"
        return connect(address, subprotocols=["room", self.key], proxy=None)

    def until(self, is_so):
        with self.watch() as socket:
            while not is_so(view := json.loads(socket.recv(60) or socket.recv(60))):
                pass
        return view

    def go(self, step, lesson=LESSON):
        return self("go", lesson=lesson, step=step, seed=0)

    def move(self, move):
        return self("move", slide=self("look")["slide"]["number"], move=move)

    def vote(self, choice, slide=1, round=1):
        return self("vote", slide=slide, round=round, choice=choice)


def open_room(url, headers=None):
    return Person(url, role="lecturer", headers=headers, **request(f"{url}/rooms", {}, headers))


def join(url, code, headers=None):
    phone = Person(url, code, "member", secrets.token_hex(16), headers)
    phone("join")
    return phone


def refusal(action, *arguments, **given):
    """The status and the words with which the server refuses."""
    with pytest.raises(Refused) as caught:
        action(*arguments, **given)
    return caught.value.args


def table(file):
    return list(csv.DictReader(file.decode("utf-8-sig").splitlines()))

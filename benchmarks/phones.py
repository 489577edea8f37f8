"""The part of `classroom` in which a hall of scripted phones joins a room, votes and draws."""

import asyncio
import json
import secrets
import time
from bisect import bisect
from contextlib import AsyncExitStack
from urllib.parse import urlsplit

import numpy as np
import psutil
from websockets.asyncio.client import connect

from benchmarks.harness import table, verdict
from benchmarks.visitor import fetch

PHONES = 300
JOINING, VOTING = 10, 5  # seconds, over which the phones act
QUESTION = ("short-for-tall", "1")
# A lesson, a step, and the seconds between the reveal and Everyone draws.
DRAWS = {
    "a quick step": ("whole-subspace", "3", 0),
    "a slower step": ("least-squares", "2", 0),
    "the slowest step": ("streams", "5", 0),
    "the slowest step, 30 s after its reveal": ("streams", "5", 30),
}
PATIENCE = 600


async def post(url, body):
    place, sent = urlsplit(url), json.dumps(body)
    reader, writer = await asyncio.open_connection(place.hostname, place.port)
    head = f"POST {place.path} HTTP/1.1\r\nHost: {place.netloc}\r\nConnection: close\r\n"
    kind = f"Content-Type: application/json\r\nContent-Length: {len(sent)}\r\n"
    writer.write(f"{head}{kind}\r\n{sent}".encode())
    status, _, answer = (await reader.read()).partition(b"\r\n\r\n")
    writer.close()
    if status.split()[1] != b"200":
        raise RuntimeError(f"{place.path}: {answer.decode()}")
    return json.loads(answer)


class Device:
    """A phone or the projector: it posts and listens as pages/room/view/line.js does."""

    def __init__(self, url, code, role, key):
        self._address, self._key = f"{url}/rooms/{code}/{role}", key
        self._news = asyncio.Event()
        self.views = []  # each with the time that it came

    async def ask(self, action, **given):
        return await post(f"{self._address}/{action}", given | {"key": self._key})

    async def listen(self, running):
        address, protocols = self._address.replace("http", "ws"), ["room", self._key]
        line = connect(address, subprotocols=protocols, proxy=None, open_timeout=PATIENCE)
        task = asyncio.create_task(self._read(await running.enter_async_context(line)))
        running.callback(task.cancel)
        await self.until(bool)

    async def _read(self, socket):
        async for message in socket:
            if message:
                self.views.append(json.loads(message) | {"at": time.perf_counter()})
                self._news.set()

    async def until(self, is_so):
        async with asyncio.timeout(PATIENCE):
            while not (self.views and is_so(self.views[-1])):
                self._news.clear()
                await self._news.wait()
        return self.views[-1]


class Hall:
    def __init__(self, url, code, key, running):
        self._url, self._running = url, running
        self.projector = Device(url, code, "lecturer", key)
        self.phones = [Device(url, code, "member", secrets.token_hex(16)) for _ in range(PHONES)]

    async def _each(self, act, seconds):
        async def in_time(k, delay):
            await asyncio.sleep(delay)
            return await act(k, self.phones[k], time.perf_counter())

        delays = np.random.default_rng(0).uniform(0, seconds, PHONES)
        return await asyncio.gather(*map(in_time, range(PHONES), delays))

    async def go(self, lesson, step):
        await self.projector.listen(self._running)
        await self.projector.ask("go", lesson=lesson, step=step, seed=0)

    async def move(self, move):
        return await self.projector.ask("move", slide=1, move=move)

    async def join(self, files, seconds):
        """The waits from a scan to the question, and whether each phone is one member."""

        async def join(k, phone, began):
            await fetch(self._url, files)
            await phone.ask("join")
            await phone.listen(self._running)
            return time.perf_counter() - began

        waits = await self._each(join, seconds)
        return waits, (await self.projector.ask("look"))["members"] == PHONES

    async def vote(self):
        """The waits from a tap to the projector's count, and whether the split is the one cast."""
        choices = len(self.phones[0].views[-1]["slide"]["choices"])

        async def vote(k, phone, began):
            return began, await phone.ask("vote", slide=1, round=1, choice=k % choices)

        cast = await self._each(vote, VOTING)
        await self.projector.until(lambda view: view["voted"] == PHONES)
        # Views are numbered as they are made, so a later one than a vote's answer includes it.
        views = self.projector.views
        serials = [view["serial"] for view in views]
        waits = [views[bisect(serials, answer["serial"])]["at"] - began for began, answer in cast]
        split = np.bincount(np.arange(PHONES) % choices).tolist()
        return waits, (await self.move("show"))["splits"] == [split]

    async def draw(self, head_start):
        """The waits from the lecturer's press to each brick, and whether each phone has its own."""

        async def draw(k, phone, began):
            await phone.until(lambda view: view["slide"]["isDrawing"])
            await phone.ask("draw", slide=1)
            return (await phone.until(lambda view: "shown" in view.get("draw", {})))["draw"]

        await self.move("reveal")
        await asyncio.sleep(head_start)
        began = time.perf_counter()
        told, _ = await asyncio.gather(self._each(draw, 0), self.move("draw"))
        await self.projector.until(lambda view: view.get("draws", {}).get("count") == PHONES)
        waits = []
        for view in self.projector.views:
            bricks = sum(column["count"] for column in view.get("draws", {}).get("columns", ()))
            waits += [view["at"] - began] * (bricks - len(waits))
        seeds = {draw["seed"] for draw in told if "refusal" not in draw}
        return waits, len(waits) == len(seeds) == PHONES


async def open_hall(url, lesson, step, running):
    hall = Hall(url, **await post(f"{url}/rooms", {}), running=running)
    await hall.go(lesson, step)
    return hall


async def row(process, label, target, work):
    used = sum(process.cpu_times()[:2])
    waits, is_right = await work
    used = sum(process.cpu_times()[:2]) - used
    return (
        label,
        *(f"{seconds:.2f} s" for seconds in (np.median(waits), max(waits))),
        "yes" if is_right else "**no**",
        f"{1000 * used / PHONES:.1f} ms",
        f"all in {target} s" if target else "none",
        verdict(max(waits) <= target and is_right) if target else "",
    )


async def report(server, size, files):
    process = psutil.Process(server.process.pid)
    while process.cpu_percent(3) > 5:  # until it has warmed up
        pass
    async with AsyncExitStack() as running:
        hall = await open_hall(server.url, *QUESTION, running)
        rows = [
            await row(process, f"Join within {JOINING} s", None, hall.join(files, JOINING)),
            await row(process, f"Vote within {VOTING} s", 1, hall.vote()),
        ]
    for label, (lesson, step, head_start) in DRAWS.items():
        async with AsyncExitStack() as running:
            hall = await open_hall(server.url, lesson, step, running)
            await hall.join([], 1)
            label = f"Draw on {label} ({lesson}, {step})"
            rows.append(await row(process, label, 5, hall.draw(head_start)))
    header = [f"{PHONES} phones", "Median", "Slowest", "Each counted once", "CPU a phone"]
    return f"""
Scripted phones and a scripted projector use a room on loopback, from the server's own cores. A join
runs from fetching the page ({len(files)} files, {size / 1000:.0f} kB in Chromium) to holding the
question, and a vote from the tap to the projector's count. A draw runs from the lecturer's press to
the projector's brick, with every phone tapping at once. The server starts on the draws at the
reveal; unless a row says otherwise, the press follows with no pause. CPU time is the server's.

{table([*header, "Target", ""], rows)}
"""

"""A hall on one server: phones in a room, visitors of the app, and a first load. On loopback."""

import argparse
import asyncio
import gzip
import time
from functools import partial
from urllib.parse import urlsplit

import numpy as np
import psutil
from websockets.asyncio.client import connect

from benchmarks import phones
from benchmarks.harness import publish, table, verdict
from benchmarks.visitor import Visitor, fetch
from tests.browser import driver

PAGES = ("distortion", "level-sets", "heavy-light", "regression")
CLASS, HALL = 30, 100
PERIOD = 5.0
CONNECTIONS = 6  # that a browser opens to one host
LESSONS = ("short-for-tall", "whole-subspace")
ROWS = ("64", "96", "128", "192", "256")
LARGEST_SWEEP = "v=1&view=sweep&n=131072&d=64"  # 0.9 of the limit on work; twice the n is refused


async def student(url, number, seconds, first_seed):
    """Changes r and the seed every PERIOD seconds. No two visitors ever ask for the same thing."""
    choices = np.random.default_rng([first_seed, number])
    seed = first_seed + 1000 * number
    await asyncio.sleep(choices.uniform(0, PERIOD))
    async with connect(Visitor.address(url), max_size=None, proxy=None) as socket:
        visitor = Visitor(socket, PAGES[number % len(PAGES)], f"v=1&seed={seed}")
        began = time.perf_counter()
        waits = [await visitor.update()]
        for tick in range(1, int(seconds / PERIOD)):
            await asyncio.sleep(began + tick * PERIOD - time.perf_counter())
            changes = {"Seed": seed + tick, "Rows kept, r": str(choices.choice(ROWS))}
            waits.append(await visitor.update(changes))
    return waits, visitor.errors


async def sweeper(url, errors):
    """Starts the largest sweep again whenever it ends, until cancelled."""
    async with connect(Visitor.address(url), max_size=None, proxy=None) as socket:
        visitor = Visitor(socket, "tradeoffs", LARGEST_SWEEP)
        visitor.errors = errors
        await visitor.update()
        for seed in range(1, 1000):
            await visitor.update({"Seed": seed})


async def read_record(url, path):
    place = urlsplit(url)
    reader, writer = await asyncio.open_connection(place.hostname, place.port)
    writer.write(f"GET {path} HTTP/1.0\r\nAccept-Encoding: gzip\r\n\r\n".encode())
    head, _, body = (await reader.read()).partition(b"\r\n\r\n")
    writer.close()
    return gzip.decompress(body) if b"content-encoding: gzip" in head else body


async def reader(url, name, records, files):
    """Opens a lesson link: any `files` that are not cached, the page, and then its records."""
    began = time.perf_counter()
    if files:
        await asyncio.gather(*(fetch(url, files[k::CONNECTIONS]) for k in range(CONNECTIONS)))
    async with connect(Visitor.address(url), max_size=None, proxy=None, open_timeout=60) as socket:
        visitor = Visitor(socket, "lessons", f"v=1&lesson={name}&step=1")
        await visitor.update()
        told = [await read_record(url, path) for path in records]
    # A lesson's figure comes in a record, and not in the page.
    errors = [error for error in visitor.errors if not error.startswith("no figure")]
    if not any(b'"before"' in record for record in told):
        errors.append(f"no step in {records}")
    return [time.perf_counter() - began], errors


async def watch_memory(pid, samples):
    while True:
        samples.append(psutil.Process(pid).memory_info().rss / 1e6)
        await asyncio.sleep(0.25)


async def room(server, visitors, *, with_sweep=False):
    """Runs the visitors. Returns their waits and errors, and the server's memory and CPU time."""
    memory, errors = [], []
    process = psutil.Process(server.process.pid)
    used = sum(process.cpu_times()[:2])
    extras = [asyncio.create_task(watch_memory(process.pid, memory))]
    if with_sweep:
        extras.append(asyncio.create_task(sweeper(server.url, errors)))
    results = await asyncio.wait_for(asyncio.gather(*visitors), 900)
    errors += [repr(task.exception()) for task in extras if task.done()]
    for task in extras:
        task.cancel()
    errors += [error for _, own in results for error in own]
    used = sum(process.cpu_times()[:2]) - used
    return np.concatenate([waits for waits, _ in results]), errors, max(memory), used


def explore(server, count, seconds, *, first_seed, with_sweep=False):
    students = (student(server.url, number, seconds, first_seed) for number in range(count))
    return asyncio.run(room(server, students, with_sweep=with_sweep))


def open_lesson(server, name, records, files=()):
    readers = (reader(server.url, name, records, files) for _ in range(HALL))
    return asyncio.run(room(server, readers))


def first_load(browser, url, *, is_app=True):
    """The bytes that reach a browser with nothing cached, and the paths that it asked for."""
    tab, origin = driver.new_tab(browser), f"http://{urlsplit(url).netloc}"
    requests, frames = [], []
    tab.on("requestfinished", lambda request: requests.append(request))
    tab.on("websocket", lambda socket: socket.on("framereceived", lambda data: frames.append(data)))
    if is_app:
        driver.visit(tab, url)
    else:
        tab.goto(url, wait_until="networkidle")
    fetched = [request for request in requests if request.url.startswith("http")]
    sizes = [request.sizes() for request in fetched]
    total = sum(size["responseHeadersSize"] + size["responseBodySize"] for size in sizes)
    paths = [request.url.removeprefix(origin) for request in fetched]
    tab.context.close()
    return total + sum(map(len, frames)), paths


def row(label, target, waits, errors, memory, used):
    for error in sorted(set(errors))[:5]:
        print("error:", error)
    slow = np.quantile(waits, 0.95)
    return (
        label,
        len(waits),
        *(f"{seconds:.2f} s" for seconds in (np.median(waits), slow, waits.max())),
        len(errors),
        f"{memory:.0f}",
        f"{1000 * used / len(waits):.0f} ms",
        f"95% in {target} s" if target else "none",
        verdict(slow <= target and not errors and memory < 2000) if target else "",
    )


def measure_phones():
    with driver.serve() as server:
        with driver.chromium() as browser:
            size, files = first_load(browser, f"{server.url}/join", is_app=False)
        publish("classroom-phones", asyncio.run(phones.report(server, size, files)))


def measure_visitors(seconds):
    with driver.serve() as server:
        explore(server, CLASS, 15, first_seed=10**6, with_sweep=True)  # loads the kernels
        with driver.chromium() as browser:
            links = (f"{server.url}/lessons?v=1&lesson={name}&step=1" for name in LESSONS)
            loads = dict(zip(LESSONS, (first_load(browser, link) for link in links), strict=True))
        heaviest = max(loads, key=lambda name: loads[name][0])
        size, paths = loads[heaviest]
        records = [path for path in paths if path.startswith("/lesson-records/")]
        files = [path for path in paths if path not in records]
        opening = partial(open_lesson, server, heaviest, records)
        timed = partial(explore, server, seconds=seconds)
        rows = [
            row(f"{CLASS} explore", 1, *timed(CLASS, first_seed=2 * 10**6)),
            row(
                f"{CLASS} explore beside the largest sweep",
                2,
                *timed(CLASS, first_seed=3 * 10**6, with_sweep=True),
            ),
            row(f"{HALL} explore", 1, *timed(HALL, first_seed=4 * 10**6)),
            row(f"{HALL} open one lesson link", 2, *opening()),
            row("The same, with nothing cached", None, *opening(files)),
        ]
    header = ["Room", "Updates", "Median", "95%", "Slowest", "Errors", "Peak MB", "CPU an update"]
    publish(
        "classroom",
        f"""
Scripted visitors speak the real WebSocket protocol to one server on loopback, from the same cores.
Those who explore are spread over the four main pages and start at random times. Each changes r and
the seed every {PERIOD:.0f} s for {seconds} s, and no two requests are alike. Those who open the
lesson all connect at one moment; with nothing cached, each first fetches its {len(files)} files. An
update is timed until the whole page has arrived, with a lesson's step; drawing it would happen on
the visitor's own device. Memory and CPU time are the server's. Every target also asks for no errors
and under 2 GB.

{table([*header, "Target", ""], rows)}

A first load of a lesson is {size / 1e6:.2f} MB in Chromium, headers and WebSocket included: the
larger of the first {len(LESSONS)} lessons. Target, under 3 MB: {verdict(size < 3e6)}.
""",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("phones", "visitors"))
    parser.add_argument("--seconds", type=int, default=60, help="for which visitors explore")
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    arguments = parser.parse_args()
    if arguments.only != "visitors":
        measure_phones()
    if arguments.only != "phones":
        measure_visitors(arguments.seconds)


if __name__ == "__main__":
    main()

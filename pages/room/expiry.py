"""Deletes expired rooms for as long as the server runs, whether or not anyone opens another."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from pages.room.limits import Refusal
from pages.room.store import Store, data_folder

_SECONDS_BETWEEN_SWEEPS = 3600


async def _sweep() -> None:
    while True:
        try:
            with closing(Store(data_folder())) as store:
                store.delete_expired()
        except Refusal as refusal:
            logging.getLogger("sketchkit").warning("%s", refusal)
        await asyncio.sleep(_SECONDS_BETWEEN_SWEEPS)


@asynccontextmanager
async def sweeping() -> AsyncIterator[None]:
    task = asyncio.create_task(_sweep())
    try:
        yield
    finally:
        task.cancel()

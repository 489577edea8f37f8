"""The SQLite file that holds the rooms. It is not made until the first room is opened."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from pages.room.limits import DAY, DAYS_KEPT, Refusal

VERSION = 1
DATA_VARIABLE = "SKETCHKIT_DATA"
FILE_NAME = "rooms.sqlite"

_OF_A_ROOM = "room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE"
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE rooms (
    room TEXT PRIMARY KEY, key_digest TEXT NOT NULL, opened REAL NOT NULL, led REAL NOT NULL,
    slide INTEGER);
CREATE TABLE members (
    {_OF_A_ROOM}, member INTEGER, key_digest TEXT NOT NULL, name TEXT NOT NULL,
    PRIMARY KEY (room, member));
CREATE TABLE slides (
    {_OF_A_ROOM}, slide INTEGER, state TEXT NOT NULL,
    PRIMARY KEY (room, slide));
CREATE TABLE votes (
    {_OF_A_ROOM}, slide INTEGER, round INTEGER, member INTEGER, choice INTEGER NOT NULL,
    PRIMARY KEY (room, slide, round, member));
CREATE TABLE draws (
    {_OF_A_ROOM}, slide INTEGER, member INTEGER, seed INTEGER NOT NULL, result TEXT,
    PRIMARY KEY (room, slide, member));
PRAGMA user_version = {VERSION};
COMMIT;
"""
_JSON_COLUMNS = ("state", "result")

Row = dict[str, Any]


def data_folder() -> Path:
    return Path(os.environ.get(DATA_VARIABLE) or user_data_path("sketchkit", appauthor=False))


class Store:
    """For one thread. Whatever a method has written when it returns outlives the process."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._connection: sqlite3.Connection | None = None

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self.path.exists():
            self.path.touch(mode=0o600)
        connection = sqlite3.connect(self.path, timeout=1)
        try:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise sqlite3.DatabaseError(f"a newer sketchkit wrote it, as version {version}")
            # NORMAL hands each change to the system, and does not hold up a hall for the disk.
            for pragma in ("journal_mode=WAL", "synchronous=NORMAL", "foreign_keys=ON"):
                connection.execute(f"PRAGMA {pragma}")
            connection.execute("PRAGMA secure_delete=ON")
            if version == 0:
                connection.executescript(_SCHEMA)
        except sqlite3.Error:
            connection.close()
            raise
        connection.row_factory = sqlite3.Row
        return connection

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            self._connection = self._connection or self._connect()
            with self._connection:
                yield self._connection
        except (sqlite3.Error, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise Refusal(
                503,
                f"The server cannot use its file of rooms, {FILE_NAME}: {cause}. "
                "Starting it with --data FOLDER keeps rooms somewhere else.",
            ) from error

    @property
    def _exists(self) -> bool:
        return self._connection is not None or os.path.exists(self.path)  # noqa: PTH110 (never raises)

    def put(self, table: str, *rows: Mapping[str, Any]) -> None:
        """Add rows, or change those with the same primary key."""
        with self._transaction() as connection:
            for row in rows:
                changes = ", ".join(f"{name} = excluded.{name}" for name in row)
                connection.execute(
                    f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))}) "
                    f"ON CONFLICT DO UPDATE SET {changes}",
                    [json.dumps(row[name]) if name in _JSON_COLUMNS else row[name] for name in row],
                )

    def rows(self, table: str, code: str) -> list[Row]:
        if not self._exists:
            return []
        with self._transaction() as connection:
            found = connection.execute(f"SELECT * FROM {table} WHERE room = ?", [code]).fetchall()
        return [
            {name: json.loads(v) if name in _JSON_COLUMNS else v for name, v in dict(row).items()}
            for row in found
        ]

    def count_rooms(self) -> int:
        with self._transaction() as connection:
            return connection.execute("SELECT count(*) FROM rooms").fetchone()[0]

    def _delete(self, condition: str, value: object) -> None:
        with self._transaction() as connection:
            count = connection.execute(f"DELETE FROM rooms WHERE {condition}", [value]).rowcount
        if count:
            with self._transaction() as connection:  # or the names would stay in the journal
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def delete(self, code: str) -> None:
        self._delete("room = ?", code)

    def delete_expired(self) -> None:
        if self._exists:
            self._delete("led < ?", time.time() - DAYS_KEPT * DAY)

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

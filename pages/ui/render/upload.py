"""The visitor's own table. It lives in their session alone, as does all that is made from it."""

from pages.ui.panels.shared import MATRIX, UPLOAD
from pages.ui.render.state import visitor
from pages.ui.serving.jobs import Jobs
from sketchkit.data.tables import Table


def _identity(table: Table | None) -> tuple[str, str] | None:
    return None if table is None else (table.digest, table.python)


def set_upload(table: Table | None) -> None:
    """Put a table in the matrix picker of every page, and choose it; None forgets it."""
    me = visitor()
    if _identity(table) == _identity(me.upload):
        me.upload = table
        return
    me.upload = table
    me.private_jobs = Jobs(most_finished=8)
    if me.pin and me.pin.settings.is_private:
        me.pin = None
    if table is not None:
        me.values[MATRIX] = UPLOAD

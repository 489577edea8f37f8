"""Whatever a reading library raises becomes a ValueError that says what could not be read."""

from collections.abc import Iterator
from contextlib import contextmanager

from sketchkit.data.reading.settings import TooLargeError


def _is_a_refusal(error: BaseException) -> bool:
    """Whether the reader itself raised it, or the system did, as for a file without permission."""
    if isinstance(error, OSError):
        return error.filename is not None or isinstance(error, ValueError)
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    raiser = trace.tb_frame.f_globals.get("__name__", "") if trace else ""
    is_ours = type(error) is ValueError or type(error).__module__.startswith("sketchkit.")
    return is_ours and isinstance(error, ValueError) and raiser.startswith("sketchkit.")


@contextmanager
def explained(problem: str) -> Iterator[None]:
    """`problem` starts the message, and the library's own words end it."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, GeneratorExit, Warning):
        raise
    except MemoryError:
        raise TooLargeError("Reading the file takes more memory than is free.") from None
    except BaseException as error:  # a panic in Rust is no Exception
        if _is_a_refusal(error):
            raise
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise ValueError(f"{problem}: {cause}.") from error

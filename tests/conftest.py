import os
from pathlib import Path

import pytest

# Test processes already fill the cores, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest_plugins = ["tests.browser.fixtures", "tests.quick"]


def _file_name(item):
    return "-".join(Path(item.location[0]).with_suffix("").parts[1:])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # Once Playwright has started, its event loop keeps any later test from running its own.
    items.sort(key=lambda item: "browser" in item.fixturenames)
    for item in items:
        if "browser" in item.fixturenames:
            # Left out of the groups, these are dealt one by one, which evens out the workers.
            item.add_marker(pytest.mark.browser)
        elif not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(_file_name(item)))


def pytest_make_parametrize_id(val, argname):
    # Workers must agree on every id, and a file's bytes may hold the time it was made.
    return argname if isinstance(val, bytes) else None

"""`--quick` runs a share of the tests, for `make check`; `--record-quick` chooses that share.

A test function gets half a second of CPU time. `quick.json` lists those that need more, with the
cases that fit. A function that is not listed runs whole, so a new test counts from the start.
"""

import json
import os
from collections import defaultdict
from pathlib import Path

import pytest

RECORD = Path(__file__).with_suffix(".json")
SECONDS = 0.5
# The only browser tests that it runs.
IN_BROWSER = ("tests/browser/test_pages.py::test_address_controls_and_figure_agree_throughout",)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow cases")
    parser.addoption("--record-quick", action="store_true", help=f"update {RECORD.name}")


def pytest_configure(config):
    if config.getoption("--record-quick"):
        config.pluginmanager.register(Recorder(config))


def function_and_case(item):
    return f"{item.nodeid.split('::')[0]}::{item.originalname}", item.name.partition("[")[2][:-1]


def cases_that_fit(seconds_by_case):
    kept, total = [], 0.0
    for case in sorted(seconds_by_case, key=seconds_by_case.get):
        total += seconds_by_case[case]
        if total <= SECONDS:
            kept.append(case)
    return sorted(kept)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    slow = json.loads(RECORD.read_text("utf-8"))

    def is_quick(item):
        function, case = function_and_case(item)
        if "browser" in item.fixturenames:
            return function in IN_BROWSER
        return function not in slow or case in slow[function]

    config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
    items[:] = filter(is_quick, items)


class Recorder:
    def __init__(self, config):
        self._config = config
        self._seconds = defaultdict(dict)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item, call):
        report = yield
        if call.when == "teardown" and "browser" not in item.fixturenames:
            # A report's attributes travel from a worker to the process that writes the record.
            report.cost = (*function_and_case(item), sum(os.times()[:4]) - self._began)
        return report

    def pytest_runtest_logstart(self):
        self._began = sum(os.times()[:4])

    def pytest_runtest_logreport(self, report):
        if hasattr(report, "cost"):
            function, case, seconds = report.cost
            self._seconds[function][case] = seconds

    def pytest_sessionfinish(self):
        if hasattr(self._config, "workerinput"):
            return
        slow = json.loads(RECORD.read_text("utf-8"))
        for function, seconds in self._seconds.items():
            if sum(seconds.values()) > SECONDS:
                slow[function] = cases_that_fit(seconds)
            elif not self._config.getoption("--quick"):  # which may have run only some cases
                slow.pop(function, None)
        lines = (f"{json.dumps(name)}: {json.dumps(slow[name])}" for name in sorted(slow))
        RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")

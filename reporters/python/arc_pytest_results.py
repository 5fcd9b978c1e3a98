"""Writes a run of pytest as the lines of JSON that src/verify/results/reports.ts reads."""

import json
import os
import re
import time
from contextlib import suppress

import pytest

FOLDER = os.environ.get("ARC_RESULTS")
MESSAGE_CHARACTERS = 16000
TIMEOUT = re.compile(r"Failed: Timeout (>|\()")
NO_TESTS_COLLECTED = 5
USAGE_ERROR = 4
running = False


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(early_config):
    """The first hook of a run, and the only one when a conftest.py cannot be imported."""
    report = None
    # A test may run pytest in this same process.
    if FOLDER and not running:
        # Without results the exit code decides, so a fault here must not reach pytest.
        with suppress(Exception):
            report = Report(early_config)
            early_config.pluginmanager.register(report)
    outcome = yield
    if report and outcome.excinfo:
        with suppress(Exception):
            report.not_started(outcome.excinfo[1])


def leave_environment():
    """Takes out what ARC put there, so that a runner which a test starts is left alone."""
    for name, part, separator in json.loads(os.environ.get("ARC_RESULTS_ADDED", "[]")):
        if os.environ.get(name) == part:
            del os.environ[name]
        elif name in os.environ:
            os.environ[name] = os.environ[name].replace(part + separator, "").replace(separator + part, "")
    for name in [name for name in os.environ if name.startswith("ARC_RESULTS")]:
        del os.environ[name]


class Report:
    def __init__(self, config):
        global running
        leave_environment()
        os.makedirs(FOLDER, mode=0o700, exist_ok=True)
        # Opened once, since tests fake `open` and the file system.
        name = "%d-%d.jsonl" % (time.time() * 1000, os.getpid())
        self.file = open(os.path.join(FOLDER, name), "a", encoding="utf-8")
        self.root = str(getattr(config, "rootpath", None) or config.rootdir)
        self.dumps = json.dumps
        self.paths = {}
        self.tests = {}
        self.failed = False
        self.session = None
        self.write(type="start", runner="pytest")
        running = True
        config.add_cleanup(self.end)

    def not_started(self, error):
        cause = getattr(error, "cause", None) or getattr(error, "excinfo", (None, error))[1]
        message = "%s: %s" % (type(cause).__name__, cause)
        if hasattr(error, "path"):
            self.fail({"file": str(error.path), "names": []}, "load", message)
        else:
            self.fail_run(message)
        self.end()

    def pytest_sessionstart(self, session):
        self.session = session

    def pytest_collectstart(self, collector):
        # An id says nothing of where a file outside pytest's root folder is.
        with suppress(Exception):
            self.paths[collector.nodeid.split("::")[0]] = str(getattr(collector, "path", None) or collector.fspath)

    def pytest_collectreport(self, report):
        with suppress(Exception):
            if report.failed:
                self.fail(self.test_of(report.nodeid), "load", report.longreprtext)
            elif report.skipped:
                self.write(type="test", status="skipped", **self.test_of(report.nodeid))

    def pytest_runtest_logreport(self, report):
        """Setup, call, teardown and subtests each send a report, and together they are one result."""
        with suppress(Exception):
            test = self.tests.setdefault(report.nodeid, {"status": "passed", "messages": []})
            if report.outcome == "rerun":
                del self.tests[report.nodeid]
            elif report.failed:
                test["messages"].append(report.longreprtext)
            elif (report.skipped or hasattr(report, "wasxfail")) and not hasattr(report, "context"):
                test["status"] = "skipped"
            if report.when == "teardown":
                self.finish_test(report.nodeid)

    def pytest_internalerror(self, excrepr):
        self.fail_run(str(excrepr))

    def pytest_keyboard_interrupt(self, excinfo):
        # Pytest interrupts itself after errors that have been reported.
        if excinfo.typename not in ("Interrupted", "Failed"):
            self.fail_run(excinfo.exconly())

    def finish_test(self, nodeid):
        test = self.tests.pop(nodeid)
        message = "\n".join(test["messages"])
        if test["messages"]:
            self.fail(self.test_of(nodeid), "timeout" if TIMEOUT.search(message) else "assertion", message)
        else:
            self.write(type="test", status=test["status"], **self.test_of(nodeid))

    def end(self):
        global running
        if self.file.closed:
            return
        running = False
        with suppress(Exception):
            # These had no teardown, since their worker crashed.
            for nodeid in [nodeid for nodeid, test in self.tests.items() if test["messages"]]:
                self.finish_test(nodeid)
            status = int(getattr(self.session, "exitstatus", 0))
            if status not in (0, USAGE_ERROR, NO_TESTS_COLLECTED) and not self.failed:
                self.fail_run("pytest exited with %d" % status)
            self.write(type="end")
            self.file.close()

    def test_of(self, nodeid):
        file, _, rest = nodeid.partition("::")
        path, bracket, parameters = rest.partition("[")
        names = path.split("::") if rest else []
        if names:
            names[-1] += bracket + parameters
        return {"file": self.paths.get(file) or os.path.join(self.root, file), "names": names}

    def fail_run(self, message):
        self.fail({"names": ["pytest (outside any test)"]}, "assertion", message)

    def fail(self, test, kind, message):
        self.failed = True
        # The lines that say what went wrong come last, after the test's source.
        failure = {"kind": kind, "message": useful_part(message)[-MESSAGE_CHARACTERS:]}
        self.write(type="test", status="failed", failure=failure, **test)

    def write(self, **record):
        with suppress(Exception):
            self.file.write(self.dumps(record) + "\n")
            self.file.flush()


def useful_part(message):
    """The failing lines, their explanation and their places in the project, without the source around them."""
    lines = [line for line in message.splitlines() if re.match(r"[E>] |\S.*:\d+: ", line)]
    lines = [line for line in lines if not re.match(r"(?![E>] ).*(-packages|/lib/python[\d.]+)/", line)]
    return "\n".join(lines) if any(line.startswith("E ") for line in lines) else message

import json
import logging
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

import pytest
from hypothesis import settings

import drmsim
from drmsim.cli.process import run_command
from tests.validation.common import Unavailable, plan_of, reference_file

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

COMMAND = [sys.executable, "-m", "drmsim"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))

    def refused(self, *words, status=2):
        """Asserts a plain message that has all these words."""
        assert self.status == status, self.err
        assert "Traceback" not in self.err
        assert [word for word in words if word not in self.err] == [], self.err


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test starts in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capsys, caplog):
    """The command line, in this process."""
    caplog.set_level(logging.INFO, "drmsim")

    def invoke(*arguments):
        caplog.clear()
        status = run_command([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Outcome(status, out, "\n".join([*caplog.messages, err]))

    return invoke


def real_cli(*arguments, **options):
    """The command line, as a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


@pytest.fixture(scope="session")
def plan():
    return plan_of("jwst_starshade")


@pytest.fixture(scope="session")
def results(plan):
    return drmsim.run(plan, 200_000)


@pytest.fixture
def reference():
    try:
        return reference_file("")
    except Unavailable as reason:
        pytest.skip(str(reason))


def assert_same_drms(a, b, count=None):
    for name in a.columns:
        assert a[name][:count].tobytes() == b[name][:count].tobytes(), name
    for name, tally in vars(a.tallies).items() if count is None else ():
        assert (tally == getattr(b.tallies, name)).all(), name


@contextmanager
def started(*command, **options):
    """A process that does not outlive the block."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | options

    def hear_ctrl_c():  # a test run in the background inherits it switched off
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        list(map(str, command)), text=True, preexec_fn=hear_ctrl_c, **options
    ) as job:
        try:
            yield job
        finally:
            job.kill()


def wait_until(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)

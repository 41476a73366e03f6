"""Time calls and commands in ways that tolerate other load on the machine."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

DRMSIM = str(Path(sys.executable).with_name("drmsim"))
# An installed package has cached bytecode, so let the timed commands cache it too, whatever the
# shell's settings.
_BYTECODE = tempfile.TemporaryDirectory()
_WITH_BYTECODE = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": _BYTECODE.name}


@dataclass(frozen=True)
class Row:
    """One row of the table in docs/performance.md."""

    work: str
    baseline: str
    ours: str
    result: str
    target: str = ""


def best_times(
    *calls: Callable[[], object], rounds: int = 7, at_least_s: float = 0.2
) -> list[float]:
    """Return each call's shortest time in seconds.

    The calls take turns, so that a period of load on the machine slows them all.
    """
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for index, call in enumerate(calls):
            until = time.perf_counter() + at_least_s
            while (start := time.perf_counter()) < until:
                call()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def typical_times(slow: Callable[[], object], fast: Callable[[], object]) -> tuple[float, float]:
    """Time two calls back to back many times, and return the pair of times with the median ratio.

    Comparing best times would favour one thread over two, because one core is idle more often than
    two cores are at once.
    """
    pairs = [best_times(slow, fast, rounds=1, at_least_s=0.3) for _ in range(21)]
    first, second = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
    return first, second


def seconds(value: float) -> str:
    """Format a duration in seconds with a suitable unit, such as "12.3 ms"."""
    for scale, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "us")):
        if value >= scale:
            return f"{value / scale:.3g} {unit}"
    return f"{value * 1e9:.3g} ns"


def require_agreement(what: str, difference: float, tolerance: float) -> None:
    """Stop the benchmarks if two results differ by more than `tolerance`."""
    if not difference <= tolerance:
        raise SystemExit(f"{what}: the two results differ by {difference:g}, over {tolerance:g}")


def process(
    command: list[str], folder: str, env: Mapping[str, str] | None = None
) -> tuple[float, float]:
    """Run a command in `folder`, and return its wall time in seconds and its peak memory in MB."""
    # Start the command from a small intermediate process, because a child's peak memory starts from
    # its parent's.
    measure = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-S", "-c", measure, *command],
        cwd=folder,
        env={**os.environ, **_WITH_BYTECODE, **(env or {})},
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    elapsed, peak = map(float, done.stdout.split())
    return elapsed, peak / (1e6 if sys.platform == "darwin" else 1e3)

"""Whole processes: loading the counties against a pandas script, and start-up against importing pandas."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.counties import COUNTIES, POPULATIONS
from benchmarks.figures import Figure
from tests.support.cli import Rho7
from tests.support.shared import SHARED

RHO7 = Path(sys.executable).with_name("rho7")
ECDC = SHARED / "data/ecdc/worldwide-2020-12-14.xlsx"


def ingest(rounds: int = 5) -> Iterator[Figure]:
    ours, theirs = [], []
    with TemporaryDirectory() as folder:
        user = Rho7(Path(folder))
        for _ in range(rounds):
            shutil.rmtree(user.env["RHO7_DATA_DIR"], ignore_errors=True)
            ours.append(_run(user, RHO7, "ingest", COUNTIES, "--population", POPULATIONS))
            theirs.append(_run(user, sys.executable, SHARED / "tools/reference.py", COUNTIES))
        assert len(user.json("status", "--columns", "epg")) == 3269
    (seconds, mebibytes, processor), (script_seconds, script_mebibytes, script_processor) = (
        map(median, zip(*runs, strict=True)) for runs in (ours, theirs)
    )
    sides = f"{seconds:.2f} s against {script_seconds:.2f} s"
    yield Figure("Time to ingest the counties, over the script's", seconds / script_seconds, sides, at_most=1)
    sides = f"twice the larger of its two processes; the script takes {script_mebibytes:.0f}"
    yield Figure("Its peak memory in MiB, at most", 2 * mebibytes, sides, at_most=1024)
    sides = f"{processor:.2f} s against {script_processor:.2f} s"
    yield Figure("Its processor time, over the script's", processor / script_processor, sides)


def start_up(rounds: int = 11) -> Iterator[Figure]:
    commands = {
        "pandas": (sys.executable, "-c", "import pandas"),
        "rho7 status Spain": (RHO7, "status", "Spain"),
        "rho7 --help": (RHO7, "--help"),
    }
    with TemporaryDirectory() as folder:
        user = Rho7(Path(folder))
        user("ingest", ECDC)
        runs = [[_run(user, *command)[0] for command in commands.values()] for _ in range(rounds)]
    seconds = dict(zip(commands, map(median, zip(*runs, strict=True)), strict=True))
    pandas = seconds.pop("pandas")
    for name, own in seconds.items():
        sides = f"{own:.2f} s against {pandas:.2f} s"
        yield Figure(f"Time of `{name}`, over `import pandas`", own / pandas, sides, at_most=1)


def long_commands() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        user = Rho7(Path(folder))
        user("ingest", ECDC)
        report, *_ = _run(user, RHO7, "report", "--out", "site")
        wave, *_ = _run(user, RHO7, "plan", "wave", "--a14", 75, "--runs", 1, "--summary")
    yield Figure("Seconds for the report of 214 countries", report, at_most=60)
    yield Figure("Seconds for a wave of a million agents over 180 days", wave, at_most=10)


def _run(user: Rho7, *command: object) -> tuple[float, float, float]:
    """Seconds from start to exit, peak memory in MiB, and seconds of the processor."""
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), cwd=user.folder, env=user.env, **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    mebibytes = usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))
    return time.perf_counter() - started, mebibytes, usage.ru_utime + usage.ru_stime

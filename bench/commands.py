"""Whole commands, each in a new process."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.common import Setting, Table, peak_bytes
from gpuqp.problems import covering, read_instance


def _measure(arguments: list[str], **variables: str) -> tuple[float, float, str]:
    """Seconds, peak megabytes and standard output."""
    start, command = time.perf_counter(), [sys.executable, "-m", "gpuqp", *arguments]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, env=os.environ | variables, **streams) as child:
        peak = 0
        # A child's rusage would count this large process too, which it was forked from.
        while child.poll() is None:
            peak = peak_bytes(child.pid) or peak
            time.sleep(0.01)
        assert child.returncode == 0, command
        return time.perf_counter() - start, peak / 1e6, child.stdout.read()


def _command_table(setting: Setting, folder: str) -> Table:
    table, options = Table("Commands", ("Command", "Seconds", "Peak MB", "Status")), ["--json"]
    options += ["--device", setting.backend.name]

    def add(label: str, arguments: list[str], repeats: int = 1, **variables: str) -> None:
        seconds, peaks, outputs = zip(
            *(_measure(arguments, **variables) for _ in range(repeats)), strict=True
        )
        status = json.loads(outputs[0])["status"] if "--json" in arguments else None
        table.add(label, statistics.median(seconds), max(peaks), status)

    add("`gpuqp --help`", ["--help"], 5)
    if not setting.quick:
        add("`gpuqp solve scp41.txt`", ["solve", f"{setting.instances}/scp/scp41.txt", *options], 5)
        ls8 = ["solve", f"{setting.instances}/network/LS8.dow", "--tol", "1e-3"]
        add("`gpuqp solve LS8.dow --tol 1e-3`", [*ls8, *options])
        add("`gpuqp demo`", ["demo", *options])
        add("`gpuqp demo`, first run, compiling", ["demo", *options], NUMBA_CACHE_DIR=folder)
    return table


def _reading_table(setting: Setting, folder: str) -> Table:
    """Files in the layout of rail507, at its size and at ten times that."""
    table, path = Table("Reading", ("Columns", "MB", "Seconds")), Path(folder, "rail")
    for columns in (300, 3000) if setting.quick else (63_000, 630_000):
        instance = covering.generate(507, columns, 6.5 / 507)
        lists = (rows.tolist() for rows in np.split(instance.rows + 1, instance.starts[1:-1]))
        lines = (f"1 {len(rows)} {' '.join(map(str, rows))}\n" for rows in lists)
        path.write_text(f"507 {columns}\n{''.join(lines)}")
        seconds = setting.median_seconds(lambda: read_instance(str(path)), 3)
        table.add(columns, path.stat().st_size / 1e6, seconds)
    return table


def run(setting: Setting) -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as folder:
        yield _command_table(setting, folder)
        yield _reading_table(setting, folder)

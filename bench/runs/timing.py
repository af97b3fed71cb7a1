"""Runs shell commands for the benchmarks: their time, their memory, and a check of a restore."""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from statistics import median

Rows = Iterator[list[str]]


def common_options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tree", type=lambda name: Path(name).resolve(), help="a folder to pack")
    parser.add_argument("--work", default="/dev/shm", help="where to write (default: /dev/shm)")
    parser.add_argument("--runs", type=int, default=5, help="of each command (default: 5)")
    parser.add_argument("--only", default="", help="a regular expression for the rows to run")
    return parser


def quoted(path: Path | str) -> str:
    return shlex.quote(str(path))


def shell(command: str) -> str:
    result = subprocess.run(["bash", "-o", "pipefail", "-ec", command], capture_output=True,
                            text=True, errors="replace")
    if result.returncode != 0:
        sys.exit(f"{command}\nfailed with status {result.returncode}: {result.stderr}")
    return result.stdout


def seconds(command: str) -> float:
    # The shell times the command, so that its own start does not blur a run of milliseconds.
    start, end = shell(f"LC_NUMERIC=C; start=$EPOCHREALTIME; {{ {command}; }} >/dev/null; "
                       "echo $start $EPOCHREALTIME").split()
    return float(end) - float(start)


def medians_in_turn(commands: Iterable[str], runs: int, before: str) -> list[float]:
    """The commands take turns, each after `before`. What the last one wrote stays."""
    samples: list[tuple[str, list[float]]] = [(command, []) for command in commands]
    for _ in range(runs):
        for command, taken in samples:
            shell(before)
            taken.append(seconds(command))
    return [median(taken) for _, taken in samples]


def peak_mebibytes(stages: list[str]) -> float:
    """Runs the stages as one pipeline, and adds up their peaks of resident memory."""
    with tempfile.NamedTemporaryFile("r") as log:
        shell(" | ".join(f"command time -f %M -ao {quoted(log.name)} {stage}" for stage in stages))
        return sum(int(line) for line in log) / 1024


def require_same(original: Path, restored: Path, with_metadata: bool = True) -> None:
    flags = "-aHAX" if with_metadata else "-rl"
    differences = shell(f"rsync -nci {flags} --delete {quoted(original)}/ {quoted(restored)}/")
    if differences:
        sys.exit(f"{restored} differs from {original}:\n{differences[:2000]}")


def print_table(rows: list[list[str]]) -> None:
    """Prints Markdown, with the first row as the heading."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows)]
    for row in [rows[0], ["-" * width for width in widths], *rows[1:]]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")


def run_scenarios(scenarios: Iterable[Callable[[], Rows]], options: argparse.Namespace) -> None:
    """Runs those that --only picks, each in an empty folder, and prints their rows."""
    parent = os.path.abspath(options.work)
    rows = [["What", "Result"]]
    for scenario in scenarios:
        if re.search(options.only, scenario.__name__):
            with tempfile.TemporaryDirectory(dir=parent) as work:
                os.chdir(work)
                rows += scenario()
                os.chdir(parent)
    print_table(rows)

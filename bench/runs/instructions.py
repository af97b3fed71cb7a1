"""Counts the instructions that each ARM kernel runs for a byte, from an emulator's trace.

Time under emulation means nothing, but these counts are exact and repeat from run to run.
"""

import argparse
import collections
import hashlib
import os
import pathlib
import shlex
import subprocess
import tempfile
from typing import Iterable

# The instructions of each function, while encoding and while decoding.
Phases = list[collections.Counter[str]]


def add_up(trace: Iterable[str]) -> Phases:
    """qemu lists a block's instructions when it first meets it, and names it each time it runs."""
    sizes: dict[str, int] = {}
    listed = 0
    phases: Phases = [collections.Counter()]
    for line in trace:
        if line.startswith("Trace"):
            _, _, block, _, *name = line.split()
            if listed:
                sizes[block], listed = listed, 0
            if name == ["next_phase"]:
                phases.append(collections.Counter())
            phases[-1]["".join(name) or "(libraries)"] += sizes[block]
        elif line.startswith("0x"):
            listed += 1
    if len(phases) != 4:
        raise SystemExit("the trace does not show the phases of a run")
    return phases[1:3]


def measure(command: list[str], kernel: str, data: bytes) -> tuple[Phases, bytes]:
    """Returns the counts, and a hash of the encoded bytes."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as encoded:
        source.write(data)
        source.seek(0)
        environment = {**os.environ, "HARC_KERNEL": kernel, "QEMU_LOG": "in_asm,exec,nochain"}
        with subprocess.Popen(command, env=environment, stdin=source, stdout=encoded,
                              stderr=subprocess.PIPE, text=True) as run:
            phases = add_up(run.stderr or ())
        if run.returncode != 0:
            raise SystemExit(f"{shlex.join(command)} failed with {kernel}")
        encoded.seek(0)
        return phases, hashlib.sha256(encoded.read()).digest()


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench instructions", description=__doc__)
    parser.add_argument("--runner", required=True, help=argparse.SUPPRESS)
    parser.add_argument("files", metavar="FILE", nargs="+", type=pathlib.Path)
    parser.add_argument("--bytes", type=int, default=128 << 10, help="to take from each file")
    parser.add_argument("--block", type=int, default=128 << 10, help="the bytes of a block")
    parser.add_argument("--codec", choices=("huffman", "lz"), help="measure only this one")
    parser.add_argument("--profile", action="store_true", help="list neon's busiest functions")
    options = parser.parse_args()

    print(f"{'instructions a byte':<36}{'portable':>9}{'neon':>9}{'ratio':>8}")
    for path in options.files:
        with path.open("rb") as file:
            data = file.read(options.bytes)
        for codec in [options.codec] if options.codec else ["huffman", "lz"]:
            command = [*shlex.split(options.runner), codec, str(options.block)]
            portable, expected = measure(command, "portable", data)
            neon, written = measure(command, "neon", data)
            if written != expected:
                raise SystemExit(f"the kernels wrote different bytes for {path} with {codec}")
            for step, slow, fast in zip(("encode", "decode"), portable, neon):
                print(f"{f'{path.name} {codec} {step}':<36}{slow.total() / len(data):>9.2f}"
                      f"{fast.total() / len(data):>9.2f}{fast.total() / slow.total():>8.2f}")
                for name, count in fast.most_common(8 if options.profile else 0):
                    print(f"{count / len(data):>54.2f}  {name}")


if __name__ == "__main__":
    main()

"""Packs and restores a tree with harc and its peers, checks each restore, and prints medians."""

import json
import os
import re
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median

from timing import (common_options, peak_mebibytes, print_table, quoted, require_same, seconds,
                    shell)

REFERENCE = "tar | zstd -1"


@dataclass
class Tool:
    """Pipelines, in which {parent}, {name}, {archive}, {out}, {member} and {j} are filled in."""
    name: str
    pack: list[str]
    unpack: list[str]
    one_file: list[str]
    is_exact: bool = False


@dataclass
class Result:
    name: str
    archive_bytes: int = 0
    pack_mebibytes: float = 0
    unpack_mebibytes: float = 0
    pack: list[float] = field(default_factory=list)
    unpack: list[float] = field(default_factory=list)
    one_file: list[float] = field(default_factory=list)


def harc(options: str = "", kernel: str = "") -> Tool:
    run = f"env HARC_KERNEL={kernel} harc" if kernel else "harc"
    return Tool(f"harc {options or kernel and f'({kernel})'}".strip(),
                [f"{run} pack -j {{j}} {options} -C {{parent}} {{name}} {{archive}}"],
                [f"{run} unpack -j {{j}} {{archive}} {{out}}"],
                [f"{run} cat {{archive}} {{member}}"], is_exact=True)


def tar_through(name: str, compress: str, expand: str) -> Tool:
    return Tool(f"tar | {name}", ["tar cf - -C {parent} {name}", f"{compress} >{{archive}}"],
                [f"{expand} <{{archive}}", "tar xf - -C {out}"],
                [f"{expand} <{{archive}}", "tar xOf - {member}"])


def all_tools() -> list[Tool]:
    narrower = [harc(kernel="avx2")] if "avx512" in shell("harc --version") else []
    return [
        harc(), *narrower, harc("--solid"), harc("--codec huffman"), harc("--codec store"),
        harc("--solid --codec zstd --level 9"),
        Tool("tar", ["tar cf {archive} -C {parent} {name}"], ["tar xf {archive} -C {out}"],
             ["tar xOf {archive} {member}"]),
        tar_through("zstd -1", "zstd -1 -T{j}", "zstd -d"),
        tar_through("zstd -3", "zstd -3 -T{j}", "zstd -d"),
        tar_through("pigz -H", "pigz -H -p {j}", "pigz -d -p {j}"),
        tar_through("pigz", "pigz -p {j}", "pigz -d -p {j}"),
        Tool("squashfs, zstd 3",
             ["mksquashfs {parent}/{name} {archive} -keep-as-directory -comp zstd "
              "-Xcompression-level 3 -processors {j} -quiet -no-progress"],
             ["unsquashfs -processors {j} -quiet -no-progress -f -d {out} {archive}"],
             ["unsquashfs -cat {archive} {member}"]),
    ]


def median_file(tree: Path) -> Path:
    files = [path for path in tree.rglob("*")
             if not path.is_symlink() and path.is_file() and path.stat().st_nlink == 1]
    return sorted(files, key=lambda path: (path.stat().st_size, path))[len(files) // 2]


class Race:
    def __init__(self, tree: Path, work: Path, threads: int) -> None:
        self.tree = tree
        self.member = median_file(tree)
        self.archive = work / "archive"
        self.out = work / "out"
        self.values = {"parent": quoted(tree.parent), "name": quoted(tree.name),
                       "archive": quoted(self.archive), "out": quoted(self.out),
                       "member": quoted(self.member.relative_to(tree.parent)), "j": str(threads)}

    def fill(self, stages: list[str]) -> list[str]:
        return [stage.format_map(self.values) for stage in stages]

    def clear(self) -> None:
        shell("rm -rf {archive} {out}; mkdir {out}".format_map(self.values))

    def check(self, tool: Tool) -> Result:
        """Also warms the caches, and takes the figures that do not vary."""
        self.clear()
        result = Result(tool.name, pack_mebibytes=peak_mebibytes(self.fill(tool.pack)),
                        unpack_mebibytes=peak_mebibytes(self.fill(tool.unpack)),
                        archive_bytes=self.archive.stat().st_size)
        require_same(self.tree, self.out / self.tree.name, tool.is_exact)
        shell(" | ".join([*self.fill(tool.one_file), f"cmp - {quoted(self.member)}"]))
        return result

    def time(self, tool: Tool, result: Result) -> None:
        self.clear()
        result.pack.append(seconds(" | ".join(self.fill(tool.pack))))
        result.unpack.append(seconds(" | ".join(self.fill(tool.unpack))))
        # A run of milliseconds needs more samples.
        spent = 0.0
        while spent < 0.1:
            result.one_file.append(seconds(" | ".join(self.fill(tool.one_file))))
            spent += result.one_file[-1]


def print_results(results: list[Result]) -> None:
    reference = next((result for result in results if result.name == REFERENCE), results[0])

    def beside(times: list[float], theirs: list[float]) -> str:
        return f"{median(times):.2f} s ({median(theirs) / median(times):.2f}×)"

    print_table([["Tool", "MB", "Pack", "Unpack", "One file", "MiB, pack / unpack"]] + [
        [result.name.replace("|", "\\|"), f"{result.archive_bytes / 1e6:.1f}",
         beside(result.pack, reference.pack), beside(result.unpack, reference.unpack),
         f"{median(result.one_file) * 1000:.1f} ms",
         f"{result.pack_mebibytes:.0f} / {result.unpack_mebibytes:.0f}"] for result in results])
    print(f"\nIn brackets: the speed against {reference.name}.")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--json", type=Path, help="also write every sample to this file")
    options = parser.parse_args()
    tools = [tool for tool in all_tools() if re.search(options.only, tool.name)]
    if not tools:
        parser.error("--only matches no tool")
    version = shell("harc --version").strip()
    print(f"{version}, {options.threads} threads, medians of {options.runs}\n", flush=True)
    with tempfile.TemporaryDirectory(dir=options.work) as work:
        race = Race(options.tree, Path(work), options.threads)
        results = [race.check(tool) for tool in tools]
        # The tools take turns, so that a slow spell of the machine costs them all alike.
        for _ in range(options.runs):
            for tool, result in zip(tools, results):
                race.time(tool, result)
    print_results(results)
    if options.json:
        options.json.write_text(json.dumps({
            "tree": options.tree.name, "version": version, "threads": options.threads,
            "results": [asdict(result) for result in results]}))


if __name__ == "__main__":
    main()

"""Packs and restores a tree with harc and its peers, checks each restore, and prints medians."""

import json
import os
import re
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median

from storage import KINDS, Warm
from timing import common_options, peak_mebibytes, print_table, quoted, require_same, shell

REFERENCE = "tar | zstd -1"


@dataclass
class Tool:
    """Pipelines, in which {parent}, {name}, {archive}, {out}, {member} and {j} are filled in."""
    name: str
    pack: list[str]
    unpack: list[str]
    one_file: list[str]
    is_exact: bool = False
    peer: str = REFERENCE


@dataclass
class Result:
    name: str
    peer: str
    archive_bytes: int = 0
    pack_mebibytes: float = 0
    unpack_mebibytes: float = 0
    pack: list[float] = field(default_factory=list)
    unpack: list[float] = field(default_factory=list)
    one_file: list[float] = field(default_factory=list)


def harc(options: str = "", run: str = "harc", name: str = "harc", peer: str = REFERENCE) -> Tool:
    """A run that is not given -j chooses for itself, as it would for a user."""
    return Tool(f"{name} {options}".strip(),
                [f"{run} pack {{harc_j}} {options} -C {{parent}} {{name}} {{archive}}"],
                [f"{run} unpack {{harc_j}} {{archive}} {{out}}"],
                [f"{run} cat {{archive}} {{member}}"], is_exact=True, peer=peer)


def tar_through(name: str, compress: str, expand: str) -> Tool:
    return Tool(f"tar | {name}", ["tar cf - -C {parent} {name}", f"{compress} >{{archive}}"],
                [f"{expand} <{{archive}}", "tar xf - -C {out}"],
                [f"{expand} <{{archive}}", "tar xOf - {member}"])


def all_tools(other: Path | None) -> list[Tool]:
    rivals = []
    if "avx512" in shell("harc --version"):
        rivals.append(harc(run="env HARC_KERNEL=avx2 harc", name="harc (avx2)"))
    if other:
        version = shell(f"{quoted(other)} --version").split()[1]
        rivals.append(harc(run=quoted(other), name=f"other harc, {version}"))
    return [
        harc(), *rivals, harc("--solid"), harc("--solid --level 5", peer="tar | zstd -3"),
        harc("--codec huffman", peer="tar"), harc("--codec store", peer="tar"),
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
    def __init__(self, tree: Path, storage: Warm, threads: int, is_explicit: bool) -> None:
        self.tree = tree
        self.storage = storage
        self.member = median_file(tree)
        self.archive = storage.direct_work / "archive"
        self.out = storage.direct_work / "out"
        self.values = {"parent": quoted(storage.tree.parent), "name": quoted(tree.name),
                       "archive": quoted(storage.work / "archive"),
                       "out": quoted(storage.work / "out"),
                       "member": quoted(self.member.relative_to(tree.parent)), "j": str(threads),
                       "harc_j": f"-j {threads}" if is_explicit else ""}

    def fill(self, stages: list[str]) -> list[str]:
        return [stage.format_map(self.values) for stage in stages]

    def clear(self) -> None:
        shell(f"rm -rf {quoted(self.archive)} {quoted(self.out)}; mkdir {quoted(self.out)}")

    def check(self, tool: Tool) -> Result:
        """Also warms the caches, and takes the figures that do not vary."""
        self.clear()
        with self.storage.ready():
            result = Result(tool.name, tool.peer,
                            pack_mebibytes=peak_mebibytes(self.fill(tool.pack)),
                            unpack_mebibytes=peak_mebibytes(self.fill(tool.unpack)),
                            archive_bytes=self.archive.stat().st_size)
            shell(" | ".join([*self.fill(tool.one_file), f"cmp - {quoted(self.member)}"]))
        require_same(self.tree, self.out / self.tree.name, tool.is_exact)
        return result

    def time(self, tool: Tool, result: Result) -> None:
        self.clear()
        result.pack.append(self.storage.seconds(" | ".join(self.fill(tool.pack))))
        result.unpack.append(self.storage.seconds(" | ".join(self.fill(tool.unpack))))
        # A run of milliseconds needs more samples.
        spent = 0.0
        while spent < 0.1:
            result.one_file.append(self.storage.seconds(" | ".join(self.fill(tool.one_file))))
            spent += result.one_file[-1]


def print_results(results: list[Result]) -> None:
    by_name = {result.name: result for result in results}
    reference = by_name.get(REFERENCE, results[0])

    def speed(times: list[float], theirs: list[float]) -> str:
        return f"{median(theirs) / median(times):.2f}×"

    def beside(times: list[float], theirs: list[float]) -> str:
        return f"{median(times):.2f} s ({speed(times, theirs)})"

    print_table([["Tool", "MB", "Pack", "Unpack", "One file", "MiB, pack / unpack"]] + [
        [result.name.replace("|", "\\|"), f"{result.archive_bytes / 1e6:.1f}",
         beside(result.pack, reference.pack), beside(result.unpack, reference.unpack),
         f"{median(result.one_file) * 1000:.1f} ms",
         f"{result.pack_mebibytes:.0f} / {result.unpack_mebibytes:.0f}"] for result in results])
    print(f"\nIn brackets: the speed against {reference.name}.")
    pairs = [(result.name, result.peer) for result in results if result.peer != REFERENCE]
    pairs += [("harc", name) for name in by_name if name.startswith("other harc")]
    for ours, theirs in ((by_name.get(a), by_name.get(b)) for a, b in pairs):
        if ours and theirs:
            print(f"{ours.name} against {theirs.name}: packs {speed(ours.pack, theirs.pack)} and "
                  f"unpacks {speed(ours.unpack, theirs.unpack)} as fast, at "
                  f"{ours.archive_bytes / theirs.archive_bytes:.1%} of the size.")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--threads", type=int, help="for every tool (default: one for each CPU)")
    parser.add_argument("--storage", choices=KINDS, default="warm",
                        help="cold: the disk of --work, uncached and flushed (needs root); "
                             "slow: a FUSE file system that delays each request")
    parser.add_argument("--against", type=Path, help="another build of harc, as a contender")
    parser.add_argument("--json", type=Path, help="also write every sample to this file")
    options = parser.parse_args()
    tools = [tool for tool in all_tools(options.against) if re.search(options.only, tool.name)]
    if not tools:
        parser.error("--only matches no tool")
    version = shell("harc --version").strip()
    threads = options.threads or len(os.sched_getaffinity(0))
    print(f"{version}, {threads} threads, {options.storage} storage, medians of {options.runs}\n",
          flush=True)
    with tempfile.TemporaryDirectory(dir=options.work) as work:
        storage = KINDS[options.storage](options.tree, Path(work).resolve())
        race = Race(options.tree, storage, threads, options.threads is not None)
        results = [race.check(tool) for tool in tools]
        # The tools take turns, so that a slow spell of the machine costs them all alike.
        for _ in range(options.runs):
            for tool, result in zip(tools, results):
                race.time(tool, result)
    print_results(results)
    if options.json:
        options.json.write_text(json.dumps({
            "tree": options.tree.name, "version": version, "threads": threads,
            "results": [asdict(result) for result in results]}))


if __name__ == "__main__":
    main()

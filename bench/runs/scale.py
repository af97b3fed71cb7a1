"""Measures how harc scales: with threads, entries, file size and nights. Needs 8 GB to write in."""

import json
import os
import random
from pathlib import Path

from timing import (Rows, common_options, medians_in_turn, peak_mebibytes, quoted, require_same,
                    run_scenarios, shell)


class Scenarios:
    """Each works in an empty current directory, and yields rows of a label and a figure."""

    def __init__(self, tree: Path, runs: int, big_gigabytes: int) -> None:
        self.tree = tree
        self.source = quoted(tree)
        self.runs = runs
        self.big_gigabytes = big_gigabytes

    def race(self, *commands: str, before: str = "rm -rf new out", rounds: int = 1) -> list[float]:
        return medians_in_turn(commands, self.runs * rounds, before)

    def ratio(self, label: str, ours: str, theirs: str, rounds: int = 1) -> list[str]:
        their_time, our_time = self.race(theirs, ours, rounds=rounds)
        return [label, f"{our_time / their_time:.2f}× the time "
                       f"({our_time:.3f} s against {their_time:.3f} s)"]

    def make_file(self, name: str, size: int) -> None:
        """A file of the tree's own bytes, repeated as needed."""
        shell(f"while tar cf - -C {self.source} . 2>/dev/null; do :; done | head -c {size} >{name}")

    def threads(self) -> Rows:
        self.make_file("file", 2 * 10**9)
        for label, source in (("the tree", self.source), ("a 2 GB file", "file")):
            for codec in ("lz", "huffman"):
                pack = f"harc pack --codec {codec} {source} new -j"
                yield self.ratio(f"Pack {label} with `{codec}`: 2 threads against 1",
                                 f"{pack} 2", f"{pack} 1")
            shell("harc verify new")
        stats = shell(f"rm new; harc pack --stats {self.source} new 2>&1")
        yield ["Pack the tree", stats.splitlines()[-1]]

    def noise(self) -> Rows:
        shell("mkdir random; head -c 1G /dev/urandom | split -b 4M - random/")
        yield self.ratio("Pack 1 GiB of random files: `lz` against `store`",
                         "harc pack random new", "harc pack --codec store random new")
        shell("harc unpack new out")
        require_same(Path("random"), Path("out/random"))
        yield ["Their growth", f"{(os.path.getsize('new') / 2**30 - 1) * 100:.3f}%"]

    def entries(self) -> Rows:
        for label, per_folder in (("spread out", 20), ("in one directory", 10**9)):
            for name, count in (("few", 84_000), ("many", 840_000)):
                make_small_files(Path(name), count, per_folder)
            memory = [peak_mebibytes([command]) for command in
                      ("harc pack many many.harc", "harc unpack many.harc out")]
            require_same(Path("many"), Path("out/many"))
            shell("harc pack few few.harc")
            member = small_file_name(42_000, per_folder)
            label = f"840,000 entries against 84,000, {label}"
            yield self.ratio(f"{label}: pack", "harc pack many new", "harc pack few new")
            yield self.ratio(f"{label}: unpack", "harc unpack many.harc out",
                             "harc unpack few.harc out")
            yield self.ratio(f"{label}: one file", f"harc cat many.harc many/{member}",
                             f"harc cat few.harc few/{member}", rounds=10)
            yield ["Memory for the 840,000, pack / unpack", "{:.0f} / {:.0f} MiB".format(*memory)]
            shell("rm -rf few* many*")

    def big_file(self) -> Rows:
        self.make_file("file", self.big_gigabytes * 10**9)
        shell("sha256sum file >sum")
        memory = [peak_mebibytes(["harc pack file new"])]
        shell("rm file")
        memory.append(peak_mebibytes(["harc unpack new"]))
        shell("sha256sum --check sum")
        yield [f"Memory for one {self.big_gigabytes} GB file, pack / unpack",
               "{:.0f} / {:.0f} MiB".format(*memory)]

    def sparse_file(self) -> Rows:
        shell("truncate -s 1T file; head -c 1M /dev/urandom | "
              "dd of=file bs=1M seek=500000 conv=notrunc status=none; harc pack file kept")
        times = self.race("harc pack file new", "harc verify kept", "harc unpack kept out")
        shell("cmp -i 499999M -n 3M file out/file; test $(du -k out/file | cut -f1) -lt 2048")
        yield ["A 1 TiB file that holds 1 MiB: pack / verify / unpack",
               " / ".join(f"{time * 1000:.0f}" for time in times) + " ms"]

    def nights(self) -> Rows:
        shell(f"cp -a {self.source} tree; sleep 1; harc pack tree 0; tar cf /dev/null -g list tree")
        yield self.ratio("An increment of the unchanged tree against `tar --listed-incremental`",
                         "harc pack --since 0 tree new", "tar cf new -g list tree")
        report = json.loads(shell("harc pack --json --verify --since 0 tree new"))
        yield ["That increment", f"{report['archive_bytes'] / os.path.getsize('0') * 100:.1f}% of "
                                 f"the full size; {report['bytes_read']} bytes of content read"]

        files = sorted(path for path in Path("tree").rglob("*")
                       if path.is_file() and not path.is_symlink())
        chance = random.Random(1)
        append_to(chance.sample(files, len(files) // 100))
        yield self.ratio("`--reuse` with 1% of the files changed, against a fresh pack",
                         "harc pack --reuse 0 tree new", "harc pack tree new")
        shell("harc unpack new out")
        require_same(Path("tree"), Path("out/tree"))

        member = files[len(files) // 2]
        for night in range(1, 101):
            append_to(chance.sample(files, min(20, len(files))) + [member] * (night == 50))
            shell(f"harc pack --since {night - 1} tree {night}")
        shell(f"harc cat 100 {quoted(member)} | cmp - {quoted(member)}")
        yield self.ratio("One file from the 100th increment against the full archive",
                         f"harc cat 100 {quoted(member)}", f"harc cat 0 {quoted(member)}", 10)

    def renames(self) -> Rows:
        shell(f"cp -a {self.source} tree; sleep 1; harc pack tree 0")
        unchanged = json.loads(shell("harc pack --json --since 0 tree new"))
        yield ["An increment of the unchanged tree",
               f"{unchanged['bytes_read']} bytes of content read"]
        if earlier := os.environ.get("HARC_EARLIER"):
            shell(f"{quoted(earlier)} pack tree earlier")
            yield self.ratio("That increment against `HARC_EARLIER`'s",
                             "harc pack --since 0 tree new",
                             f"{quoted(earlier)} pack --since earlier tree new", rounds=3)
        shell('for top in tree/*/; do mv "$top" "${top%/}.renamed"; done; '
              "harc pack --since 0 tree new; harc unpack new out")
        require_same(Path("tree"), Path("out/tree"))
        yield ["An increment after renaming the top folders",
               f"{os.path.getsize('new') / os.path.getsize('0') * 100:.1f}% of the full size"]

    def patch(self) -> Rows:
        shell("head -c 1G /dev/urandom >file; harc pack file full; head -c 4K /dev/urandom | "
              "dd of=file bs=4K seek=100000 conv=notrunc status=none; "
              "harc pack --since full file new; harc cat new file | cmp - file")
        yield ["An increment for 4 KiB changed in a 1 GiB file",
               f"{os.path.getsize('new') / 2**20:.2f} MiB"]


def small_file_name(number: int, per_folder: int) -> str:
    folder = number // per_folder
    return f"{folder // 100}/{folder % 100}/file-number-{number}.txt"


def make_small_files(root: Path, count: int, per_folder: int) -> None:
    for number in range(count):
        path = root / small_file_name(number, per_folder)
        if number % per_folder == 0:
            path.parent.mkdir(parents=True)
        # Most stay empty, since each other file takes a whole page of a tmpfs.
        path.write_text(f"This is file {number}.\n" * 20 if number % 4 == 0 else "")


def append_to(files: list[Path]) -> None:
    for path in files:
        with path.open("a") as file:
            file.write("One more line.\n")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--big", type=int, default=4, help="the large file's GB (default: 4)")
    options = parser.parse_args()
    run = Scenarios(options.tree, options.runs, options.big)
    run_scenarios((run.threads, run.noise, run.entries, run.big_file, run.sparse_file, run.nights,
                   run.renames, run.patch), options)


if __name__ == "__main__":
    main()

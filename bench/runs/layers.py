"""Times parity, encryption, mounts and tar conversion beside their peers, and checks results."""

import os
from pathlib import Path

from peers import median_file
from scale import make_small_files, small_file_name
from timing import (Rows, common_options, medians_in_turn, peak_mebibytes, quoted, require_same,
                    run_scenarios, shell)


class Scenarios:
    """Each works in an empty current directory, and yields rows of a label and a figure."""

    def __init__(self, tree: Path, runs: int, big: float) -> None:
        self.tree = tree
        self.runs = runs
        self.big = big
        self.source = f"-C {quoted(tree.parent)} {quoted(tree.name)}"
        self.threads = len(os.sched_getaffinity(0))

    def times(self, ours: str, theirs: str, before: str, runs: int = 0) -> tuple[float, float]:
        """The two take turns, each after `before`. What ours wrote last stays."""
        their_time, our_time = medians_in_turn((theirs, ours), runs or self.runs, before)
        return our_time, their_time

    def cost(self, ours: str, theirs: str, before: str = "rm -rf new new.* out") -> str:
        our_time, their_time = self.times(ours, theirs, before)
        return f"{our_time / their_time:.2f}× the time ({our_time:.2f} s, {their_time:.2f} s)"

    def speed(self, ours: str, theirs: str, before: str = "rm -rf new new.* out") -> str:
        our_time, their_time = self.times(ours, theirs, before)
        return f"{their_time / our_time:.2f}× as fast ({our_time:.2f} s, {their_time:.2f} s)"

    def require_tree(self, folder: str) -> None:
        require_same(self.tree, Path(folder) / self.tree.name)

    def parity(self) -> Rows:
        yield ["`pack --parity 5` against `pack`",
               self.cost(f"harc pack --parity 5 {self.source} new", f"harc pack {self.source} new")]
        yield ["That parity", f"{os.path.getsize('new.parity') / os.path.getsize('new'):.2%}"]
        shell("mv new sound; mv new.parity packed; cp sound copy")
        par2 = f"par2 create -qq -t{self.threads} -r5 -n1"
        yield ["`protect` against `par2 create`",
               self.speed("harc protect copy", f"{par2} copy.par2 copy", "rm -f copy.*")]
        shell(f"cmp copy.parity packed; {par2} copy.par2 copy")
        harm = "rm -f copy.1; dd if=/dev/urandom of=copy bs=1M count=8 seek=9 conv=notrunc"
        yield ["`repair` of 8 MiB against `par2 repair`",
               self.speed("harc repair copy", f"par2 repair -qq -t{self.threads} copy.par2", harm)]
        shell("cmp copy sound")

    def big_parity(self) -> Rows:
        size = int(self.big * 1e9)
        packing = peak_mebibytes([f"harc pack --parity 5 --stdin-name file a "
                                  f"< <(head -c {size} /dev/zero) --codec store"])
        protecting = peak_mebibytes(["harc protect a"])
        before = shell("cksum a")
        shell("for at in $(seq 5 1000 $(($(stat -c %s a) / 2**20 - 40))); do "
              "dd if=/dev/urandom of=a bs=1M count=40 seek=$at conv=notrunc; done")
        repairing = peak_mebibytes(["harc repair a"])
        if shell("cksum a") != before:
            raise SystemExit("the archive was not repaired")
        yield [f"Memory for {self.big:g} GB: pack / protect / repair of 40 MiB in each 1,000",
               f"{packing:.0f} / {protecting:.0f} / {repairing:.0f} MiB"]

    def encryption(self) -> Rows:
        shell(f"harc keygen key >pub; harc pack {self.source} plain")
        pack = f"harc pack -R pub {self.source} new"
        pipe = f"tar cf - {self.source} | zstd -1 -T{self.threads} | age -R pub >new"
        yield ["`pack -R` against `pack`", self.cost(pack, f"harc pack {self.source} new")]
        yield ["`pack -R` against `tar \\| zstd -1 \\| age`", self.speed(pack, pipe)]
        shell("mv new sealed")
        yield ["`unpack -i` against `unpack`",
               self.cost("harc unpack -i key sealed out", "harc unpack plain out")]
        self.require_tree("out")
        member = quoted(median_file(self.tree).relative_to(self.tree.parent))
        sealed, plain = self.times(f"harc cat -i key sealed {member}", f"harc cat plain {member}",
                                   ":", runs=101)
        shell(f"harc cat -i key sealed {member} | cmp - out/{member}")
        yield ["One file out, encrypted and not", f"{sealed * 1e3:.1f} and {plain * 1e3:.1f} ms"]
        # The kernel adds a child's count to its parent's.
        read = shell(f"harc cat -i key sealed {member} >/dev/null; sed -n s/rchar://p /proc/$$/io")
        yield ["Read for the encrypted one", f"{int(read) / 1024:.0f} KiB"]

    def mount(self) -> Rows:
        shell(f"mkdir m; harc pack {self.source} a; mksquashfs {quoted(self.tree)} squashed "
              "-keep-as-directory -comp zstd -Xcompression-level 3 -quiet -no-progress")
        read = "find m -type f -exec cat {} + | wc -c; umount m"
        try:
            yield ["Reading all through `harc mount` against `squashfuse`",
                   self.speed(f"harc mount a m; {read}", f"squashfuse squashed m; {read}")]
            shell("harc mount a m")
            self.require_tree("m")
        finally:
            shell("! mountpoint -q m || umount m")

    def large_mount(self) -> Rows:
        count = 840_000
        for label, per_folder in (("spread out", 20), ("in one directory", count)):
            make_small_files(Path("many"), count, per_folder)
            shell("mkdir -p m; harc pack many a; rm -rf many")
            unmount = "! mountpoint -q m || umount m"
            try:
                look = f"harc mount a m; stat m/many/{small_file_name(count // 2, per_folder)}"
                [time] = medians_in_turn([look], self.runs, unmount)
                shell(unmount)
                memory = peak_mebibytes(
                    ["harc mount --foreground a m & until mountpoint -q m; do kill -0 $!; done; "
                     f"test $(find m -type f -ls | wc -l) = {count}; umount m; wait $!"])
            finally:
                shell(unmount)
            yield [f"Mounting {count:,} entries, {label}, and one `stat`; memory after `find -ls`",
                   f"{time * 1e3:.0f} ms; {memory:.0f} MiB"]

    def tar(self) -> Rows:
        shell(f"harc pack {self.source} a; tar --format=pax --pax-option delete=atime,delete=ctime "
              f"-cf plain.tar {self.source}; zstd -1 plain.tar")
        yield ["`export` against `zstd -d`, into a pipe",
               self.speed("harc export a - | wc -c", "zstd -dc plain.tar.zst | wc -c")]
        yield ["The same into a file",
               self.speed("harc export a new", "zstd -d plain.tar.zst -o new")]
        shell("mkdir out; tar xf new -C out")
        self.require_tree("out")
        yield ["`import` from a pipe against `zstd -1`",
               self.speed("cat plain.tar | harc import - new",
                          f"cat plain.tar | zstd -1 -T{self.threads} >new")]
        shell("harc unpack new out")
        self.require_tree("out")
        yield ["Memory for that", f"{peak_mebibytes(['harc import - new <plain.tar']):.0f} MiB"]


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--big", type=float, default=2, help="GB for big_parity (default: 2)")
    options = parser.parse_args()
    run = Scenarios(options.tree, options.runs, options.big)
    run_scenarios((run.parity, run.big_parity, run.encryption, run.mount, run.large_mount,
                   run.tar), options)


if __name__ == "__main__":
    main()

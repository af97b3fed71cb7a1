"""The kinds of storage that whole runs are timed on."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from timing import quoted, seconds, shell


class Warm:
    """The tree where it is, with everything in the cache."""

    def __init__(self, tree: Path, work: Path) -> None:
        self.tree = tree  # As the tools see it.
        self.work = work  # Where they write.
        self.direct_work = work  # The same folder, for clearing and checking.

    @contextmanager
    def ready(self) -> Iterator[None]:
        """Each command runs inside this."""
        yield

    def seconds(self, command: str) -> float:
        with self.ready():
            return seconds(command)


class Cold(Warm):
    """A copy of the tree on the work folder's disk. Nothing is cached, and flushing counts."""

    def __init__(self, tree: Path, work: Path) -> None:
        super().__init__(work / "source" / tree.name, work)
        shell(f"mkdir {quoted(work)}/source; cp -a {quoted(tree)} {quoted(work)}/source")

    @contextmanager
    def ready(self) -> Iterator[None]:
        shell("sync; echo 3 >/proc/sys/vm/drop_caches")
        yield

    def seconds(self, command: str) -> float:
        return super().seconds(f"{command}; sync -f {quoted(self.work)}")


class Slow(Warm):
    """Tree, archive and restore behind slow_fs, which is mounted afresh for each command."""

    def __init__(self, tree: Path, work: Path) -> None:
        super().__init__(work / "mount" / "source" / tree.name, work / "mount")
        self.direct_work = work / "behind"
        source = quoted(self.direct_work / "source")
        shell(f"mkdir -p {source} {quoted(self.work)}; cp -a {quoted(tree)} {source}")

    @contextmanager
    def ready(self) -> Iterator[None]:
        with subprocess.Popen(["slow_fs", "-f", "-o", "max_threads=128,max_idle_threads=128",
                               self.work], cwd=self.direct_work) as server:
            try:
                while not self.work.is_mount():
                    if server.poll() is not None:
                        raise SystemExit("slow_fs could not be mounted")
                    time.sleep(0.01)
                yield
            finally:
                server.terminate()  # It unmounts as it ends.


KINDS: dict[str, type[Warm]] = {"warm": Warm, "cold": Cold, "slow": Slow}

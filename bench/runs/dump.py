"""Backs up a PostgreSQL dump night after night, beside borg, restic and rdiff, and measures deltas.

The server is one of its own, with a socket in a private folder and no TCP. Needs 3 GB to write in.
"""

import argparse
import contextlib
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import (Rows, medians_in_turn, peak_mebibytes, quoted, require_same,
                    run_scenarios, seconds, shell)

MIB = 2**20

TABLE = """
create table orders as select
  i as id, 'customer-' || (random() * 1e6)::int || '@example.org' as email,
  timestamp '2020-01-01' + random() * interval '2000 days' as placed,
  (random() * 1000)::numeric(10, 2) as amount,
  md5(random()::text) || ' ' || md5(random()::text) || ' ' || md5(random()::text) as notes,
  'shipped' as state
from generate_series(1, {rows}) as i;
alter table orders add primary key (id);
"""


@contextlib.contextmanager
def postgres() -> Iterator[str]:
    """Yields the options with which a client reaches it."""
    servers = sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"))
    if not servers:
        sys.exit("PostgreSQL's server is not installed")
    with tempfile.TemporaryDirectory(dir=".") as name:
        home = quoted(Path(name).resolve())
        control = f"{quoted(servers[-1])} -s -D {home}/data"
        if os.geteuid() == 0:  # The server refuses to run as root.
            os.chmod(".", 0o711)
            shutil.chown(name, "nobody")
            control = f"setpriv --reuid nobody --regid nogroup --clear-groups {control}"
        settings = f"-c listen_addresses= -c fsync=off -c synchronize_seqscans=off -k {home}"
        shell(f"{control} initdb -o '-U bench -A trust --no-locale --no-sync'; "
              f"{control} -l {home}/log -o {quoted(settings)} start")
        try:
            yield f"-h {home} -p 5432 -U bench -d postgres"
        finally:
            shell(f"{control} -m immediate stop")


def megabytes(size: int) -> str:
    return f"{size / 1e6:.2f} MB"


def folder_size(folder: str) -> int:
    return sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())


class Scenarios:
    """Each works in an empty current directory, and yields rows of a label and a figure."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.chance = random.Random(1)

    def ratio(self, ours: str, theirs: str) -> str:
        """Each command runs without `new` and `out`. What ours wrote last stays."""
        their_time, our_time = medians_in_turn((theirs, ours), self.options.runs, "rm -rf new out")
        return f"{our_time / their_time:.2f}× ({our_time:.2f} s against {their_time:.2f} s)"

    def increment(self, label: str, base: str, source: str, name: str) -> list[str]:
        ratio = self.ratio(f"harc pack --since {base} {source} new", f"harc pack {source} new")
        shell(f"harc cat new {name} | cmp - {name}")
        return [label, f"{megabytes(os.path.getsize('new'))}, in {ratio} the time of a full pack"]

    def change_rows(self, client: str) -> None:
        """Updates 0.05% of the rows, and deletes a tenth as many."""
        rows = self.options.rows
        updated, deleted = (",".join(map(str, self.chance.sample(range(1, rows), count)))
                            for count in (rows // 2000 + 1, rows // 20000 + 1))
        subprocess.run(f"psql -Xq -v ON_ERROR_STOP=1 {client}", shell=True, check=True, text=True,
                       input=f"update orders set amount = amount + 1, state = 'returned' "
                             f"where id in ({updated}); delete from orders where id in ({deleted})")

    def dump(self) -> Rows:
        with postgres() as client:
            table = "select setseed(0.5);" + TABLE.format(rows=self.options.rows)
            shell(f"psql -Xq {client} -c {quoted(table)}; mkdir db; pg_dump {client} >db/dump.sql; "
                  "harc pack --catalog 1.catalog db 1.harc; cp db/dump.sql first.sql; "
                  "cp 1.catalog catalog")
            size, catalog = os.path.getsize("first.sql"), os.path.getsize("catalog")
            yield ["The dump; its full archive",
                   f"{megabytes(size)}; {megabytes(os.path.getsize('1.harc'))}"]
            yield ["Its catalog", f"{megabytes(catalog)}, {catalog / size:.2%} of the dump"]
            for night in range(2, self.options.nights + 1):
                self.change_rows(client)
                last = "1" if night == 2 else f"bytes-{night - 1}"
                shell(f"pg_dump {client} >db/dump.sql; "
                      f"harc pack --since {last}.harc db bytes-{night}.harc; "
                      f"harc pack --since catalog --catalog catalog db catalog-{night}.harc")
                if night == 2:
                    yield from self.second_night()
                if night in (7, self.options.nights):
                    yield from self.restore(night)

    def second_night(self) -> Rows:
        for kind, base in (("the archive", "1.harc"), ("its catalog", "1.catalog")):
            yield self.increment(f"Night 2, from {kind}", base, "db", "db/dump.sql")
            shell("mv db/dump.sql db/dump-2030-01-02.sql")
            yield self.increment(f"Night 2, from {kind}, under a dated name", base, "db",
                                 "db/dump-2030-01-02.sql")
            shell("mv db/dump-2030-01-02.sql db/dump.sql")
        yield from self.peers()

    def peers(self) -> Rows:
        borg = "BORG_BASE_DIR=$PWD/../borg-home borg"
        restic = "RESTIC_PASSWORD=bench restic -q --no-cache -r ../restic"
        for name, start, store, fetch in (
                ("borg", f"{borg} init -e none ../borg",
                 f"{borg} create -C zstd,3 ../borg::$night dump.sql",
                 f"{borg} extract --stdout ../borg::2"),
                ("restic", f"{restic} init", f"{restic} backup dump.sql",
                 f"{restic} dump latest dump.sql")):
            shell(f"mkdir peer; cd peer; ln ../first.sql dump.sql; night=1; {start}; {store}; "
                  "ln -f ../db/dump.sql dump.sql")
            before = folder_size(name)
            time = seconds(f"cd peer; night=2; {store}")
            shell(f"cd peer; {fetch} | cmp - dump.sql")
            yield [f"Night 2 with {name}", f"{megabytes(folder_size(name) - before)}, {time:.2f} s"]
            shell(f"rm -rf peer {name}")
        shell("rdiff signature -b 2048 first.sql signature")
        time = seconds("rdiff delta signature db/dump.sql | zstd -1 >delta")
        shell("zstd -d <delta | rdiff patch first.sql | cmp - db/dump.sql; rm first.sql")
        yield ["Night 2 with rdiff (2 KiB blocks) and zstd 1",
               f"{megabytes(os.path.getsize('delta'))}, {time:.2f} s, from a signature of "
               f"{megabytes(os.path.getsize('signature'))}"]

    def restore(self, night: int) -> Rows:
        shell("harc pack db full.harc")
        for kind, chain in (("archives", "bytes"), ("catalogs", "catalog")):
            archive = f"{chain}-{night}.harc"
            ratio = self.ratio(f"harc unpack {archive} out", "harc unpack full.harc out")
            shell("cmp out/db/dump.sql db/dump.sql")
            yield [f"Night {night}, built on {kind}",
                   f"{megabytes(os.path.getsize(archive))}; restored in {ratio} the time from a "
                   "full archive"]

    def changed_entirely(self) -> Rows:
        size = self.options.rows * 180
        for kind, content in (("random bytes", f"head -c {size} /dev/urandom"),
                              ("text", f"head -c {size * 3 // 4} /dev/urandom | base64")):
            shell(f"{content} >file; harc pack --catalog catalog file full; {content} >file")
            for label, base in (("the archive", "full"), ("its catalog", "catalog")):
                yield self.increment(f"Other {kind} under the same name, from {label}", base,
                                     "file", "file")

    def insertions(self) -> Rows:
        """The file never stands on the disk, and its archive is about a twentieth of it."""
        pieces = int(self.options.big * 1e9 / MIB)
        make = f"{quoted(sys.executable)} -B {quoted(__file__)} --write-big {pieces}"
        shell(f"{make} 0 | harc pack --stdin-name file --catalog catalog full")
        for label, base in (("the archive", "full"), ("its catalog", "catalog")):
            memory = peak_mebibytes(
                [f"harc pack --since {base} --stdin-name file new < <({make} 1000)"])
            shell(f"harc cat new file | cmp - <({make} 1000)")
            yield [f"{self.options.big:g} GB with 1,000 insertions, from {label}",
                   f"{megabytes(os.path.getsize('new'))}, in {memory:.0f} MiB of memory"]

    def copied_tree(self) -> Rows:
        if not self.options.tree:
            return
        shell(f"mkdir top; cp -a {quoted(self.options.tree)} top/original; "
              "harc pack --catalog catalog top full; cp -a top/original top/copy; "
              "rm -rf top/original")
        entries = sum(1 for _ in Path("top").rglob("*"))
        yield ["The tree's catalog", f"{os.path.getsize('catalog') / folder_size('top'):.2%} of "
                                     f"the tree, with its {entries:,} entries"]
        for label, base in (("the archive", "full"), ("its catalog", "catalog")):
            shell(f"rm -rf out; harc pack --since {base} top new; harc unpack new out")
            require_same(Path("top"), Path("out/top"))
            share = os.path.getsize("new") / os.path.getsize("full")
            yield [f"A copy of the tree in its place, from {label}", f"{share:.2%} of the full one"]


def write_big(pieces: int, insertions: int) -> None:
    """Each MiB is 32 KiB of its own, 32 times over."""
    chance = random.Random(1)
    places = sorted(random.Random(2).sample(range(pieces * MIB), insertions), reverse=True)
    for number in range(pieces):
        piece = chance.randbytes(MIB // 32) * 32
        at = 0
        while places and places[-1] // MIB == number:
            until = places.pop() % MIB
            sys.stdout.buffer.write(piece[at:until] + b"An inserted line.\n" * 20)
            at = until
        sys.stdout.buffer.write(piece[at:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", nargs="?", type=lambda name: Path(name).resolve(),
                        help="a folder to copy and pack")
    parser.add_argument("--work", default="/dev/shm", help="where to write (default: /dev/shm)")
    parser.add_argument("--runs", type=int, default=3, help="of each command (default: 3)")
    parser.add_argument("--only", default="", help="a regular expression for the scenarios to run")
    parser.add_argument("--rows", type=int, default=2_000_000, help="(default: 2000000)")
    parser.add_argument("--nights", type=int, default=30, help="(default: 30)")
    parser.add_argument("--big", type=float, default=20, help="the large file's GB (default: 20)")
    parser.add_argument("--write-big", type=int, nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write_big:
        write_big(*options.write_big)
        return
    run = Scenarios(options)
    run_scenarios((run.dump, run.changed_entirely, run.insertions, run.copied_tree), options)


if __name__ == "__main__":
    main()

"""What the tests of this folder share: a scratch folder, harc, and ways to compare manifests.

CTest sets HARC to the program, and PYTHONPATH to tests/second_reader.
"""

import base64
import hashlib
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

import trees
from archive import Archive
from catalog import Catalog
from content import Content
from manifest import read_manifest
from pages import PRESENT

FROZEN = pathlib.Path(__file__).resolve().parents[1] / "frozen"
# What a manifest has, and a tree on disk does not tell.
ARCHIVE_ONLY = ("user", "group", "stamp", "hash", "cause")


def without(names, entries):
    return [{name: value for name, value in entry.items() if name not in names}
            for entry in entries]


def present(entries):
    return [entry for entry in entries if entry["status"] in PRESENT]


def status_of(facts, entries):
    """The exit status with which harc should read all of a sound archive."""
    lacks = any(entry["status"] in ("incomplete", "unreadable", "lost") for entry in entries)
    return 3 if lacks or facts["unnamed_losses"] else 0


def as_listed(entry):
    """Turns an entry of a manifest into the fields of `harc list --json`."""
    [listed] = without(("stamp", "cause", "holes", "sha256", "sha256_without_zero_pieces", "device",
                        "hash" if "hard_link" in entry else None), [{"size": 0, **entry}])
    listed.update(zip(("major", "minor"), entry.get("device", ())))
    if "attributes" in entry:
        listed["attributes"] = list(entry["attributes"])
    return listed


def parse_listed(line):
    listed = json.loads(line)
    for name in [name for name in listed if name.endswith("_base64")]:
        listed[name.removesuffix("_base64")] = os.fsdecode(base64.b64decode(listed.pop(name)))
    del listed["stored_bytes"]
    return listed


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="harc-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        self.environment = dict(os.environ)

    def run_harc(self, *arguments, feed=b""):
        return subprocess.run([os.environ["HARC"], *arguments], cwd=self.folder, input=feed,
                              env=self.environment, capture_output=True, check=False)

    def harc(self, *arguments, status=0, feed=b""):
        result = self.run_harc(*arguments, feed=feed)
        self.assertEqual(result.returncode, status, (arguments, result.stderr))
        return result.stdout

    def privileged_tree(self, folder):
        try:
            return trees.add_privileged_entries(folder)
        except OSError as error:
            self.skipTest(f"needs root, and a file system with attributes and ACLs: {error}")

    def agreed_entries(self, archive):
        """Returns the second reader's entries, having checked that harc tells the same."""
        facts, entries = read_manifest(archive)
        self.harc("verify", archive, status=status_of(facts, entries))
        listed = map(parse_listed, self.harc("list", "--json", archive).splitlines())
        below_the_top = [entry for entry in present(entries) if entry["path"]]
        self.assertEqual(list(listed), list(map(as_listed, below_the_top)))

        info = json.loads(self.harc("info", "--json", archive))
        for name in facts.keys() - {"time", "flags", "level", "bases", "identity"}:
            self.assertEqual(info[name], facts[name], name)
        self.assertEqual(without(["path"], info["bases"]), facts["bases"])
        self.assertEqual(info["identity"] or "0" * 32, facts["identity"])
        self.assertEqual([(entry["path"], entry["status"]) for entry in info["troubled"]],
                         [(entry["path"], entry["status"]) for entry in entries
                          if entry["status"] != "ok"])
        return entries

    def assert_describes(self, catalog_path, archive_path):
        catalog, archive = Catalog(catalog_path.read_bytes()), Archive(archive_path.read_bytes())
        content = Content(archive, [archive_path.parent])
        self.assertEqual((catalog.summary, catalog.origin, catalog.entries, catalog.archive_size),
                         (archive.summary, archive.origin, archive.entries, len(archive.data)))
        for described, entry in zip(catalog.entries, archive.entries):
            for copy, extent in zip(described.extents, entry.extents):
                if not extent.block:
                    continue
                self.assertTrue(extent.place == "base" or copy.blocks_start == extent.blocks_start)
                piece = content.read(extent)
                kept = b"".join(piece[at:at + size] for at, size, gap in extent.parts() if not gap)
                for length, digest in copy.chunks:
                    self.assertEqual(hashlib.sha256(kept[:length]).digest(), digest)
                    kept = kept[length:]


def main():
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)

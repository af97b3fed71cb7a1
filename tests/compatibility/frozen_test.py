"""The archives in tests/frozen must give their recorded content, for ever and on every CPU."""

import json
import os

import harness
import lz
import trees
from harness import ARCHIVE_ONLY, FROZEN, present, without
from pages import STATUSES, TYPES
from parity import check_parity
from values import MIB, forms

ARCHIVES = sorted(FROZEN.rglob("*.harc"))

# Every form that the second reader can count.
FORMS = [
    *(f"data block {form}" for form in ("store", "huffman", "lz", "zstd", "masked")),
    "parcel block store", "parcel block lz", "parcel block masked", "parcel of several blocks",
    *(f"huffman {form}" for form in ("stored", "run", "several sections", "several pieces",
                                     "lanes 1", "lanes 2", "lanes 4", "root is a leaf")),
    *(f"huffman {form} as {layout}" for form in ("own code", "preset")
      for layout in ("lanes", "bitmaps")),
    *(f"huffman leaf of {k} bits" for k in range(7)),
    *(f"preset {name} {index}" for name, codes in lz.PRESETS.items()
      for index in range(len(codes))),
    *(f"lz {form}, {literals}" for form in ("matched", "unmatched")
      for literals in ("raw", "coded")),
    *(f"lz {form} {name} length" for form in ("listed", "long") for name in ("literal", "match")),
    *(f"lz {form} distance" for form in ("new", "same", "older")),
    "lz several sub-blocks", "lz match in an earlier sub-block", "lz match repeats itself",
    "lz distance past 512 KiB",
    *(f"type {name}" for name in TYPES),
    *(f"status {name}" for name in STATUSES),
    *(f"entry with {name}" for name in ("user", "group", "stamp", "attributes", "hard_link",
                                        "target", "device")),
    *(f"extent {place}{gaps}{sharing}" for place in ("here", "base") for gaps in ("", ", gaps")
      for sharing in ("", ", shared", ", shared, same")),
    "extent hole", "extent lost", "piece of zeros", "file of several rows", "last row is empty",
    *(f"branch of level {level}" for level in range(3)),
    "no rows", "reproducible", "salvaged", "unnamed losses", "several bases",
    "piece found by its hash", "skippable record", "row extension", "unknown field",
    "extent here in parts", "extent base in parts",
]


def recorded(archive):
    return [json.loads(line) for line in archive.with_suffix(".jsonl").read_text().splitlines()]


def for_anyone(entries):
    """Leaves what any user can restore on any file system."""
    return without(("uid", "gid", "mode", "attributes"),
                   [entry for entry in entries if "device" not in entry])


class Frozen(harness.Case):
    def assert_restores(self, archive, *options, compared, statuses, keys=()):
        restored = self.folder / "-".join((*archive.relative_to(FROZEN).parts, *options))
        restored.mkdir()
        feed = archive.read_bytes() if "-" in options else b""
        result = self.run_harc("unpack", *(options or [archive]), restored, "--overwrite",
                               "--no-sync", "--base-dir", archive.parent, *keys, feed=feed)
        self.assertIn(result.returncode, statuses, result.stderr)
        expected = present(recorded(archive))
        found = list(trees.scan(restored, ""))
        if not expected or expected[0]["path"]:
            del found[0]
        ignored = ("status", "holes")
        self.assertEqual(without(ignored, compared(found)), without(ignored, compared(expected)),
                         result.stderr)

    def check_kernel(self, kernel):
        self.environment["HARC_KERNEL"] = kernel
        if b"this CPU lacks" in self.run_harc("--version").stderr:
            self.skipTest(f"this CPU lacks the {kernel} kernel")
        for archive in ARCHIVES:
            with self.subTest(archive):
                self.assert_restores(archive, compared=for_anyone, statuses=(0, 3))
        for form in ("packed", "bits"):
            pair = [FROZEN / "huffman" / f"{form}.{part}" for part in ("header", "body")]
            self.assertEqual(self.harc("huffman", "decode", *pair, "-"),
                             (FROZEN / "huffman" / "original").read_bytes())

    def test_restore_with_the_portable_kernel(self):
        self.check_kernel("portable")

    def test_restore_with_the_avx2_kernel(self):
        self.check_kernel("avx2")

    def test_restore_with_the_avx512_kernel(self):
        self.check_kernel("avx512")

    def test_restore_with_the_neon_kernel(self):
        self.check_kernel("neon")

    def test_restore_from_a_pipe_with_owners_devices_and_attributes(self):
        self.privileged_tree(self.folder / "probe")
        if os.listxattr(self.folder):
            self.skipTest("new files get attributes of their own here")
        for archive in ARCHIVES:
            with self.subTest(archive):
                status = self.run_harc("verify", archive).returncode
                self.assertIn(status, (0, 3))
                self.assert_restores(archive, "-", compared=list, statuses=[status])

    def test_catalog_describes_its_archive_and_serves_as_a_base(self):
        catalog = FROZEN / "parts" / "2.catalog"
        self.assert_describes(catalog, catalog.with_suffix(".harc"))
        self.harc("unpack", "--no-owner", catalog.with_suffix(".harc"), ".")
        result = self.harc("pack", "--json", "--since", catalog, "data", "new.harc")
        self.assertEqual(json.loads(result)["payload_bytes"], 0)
        self.harc("diff", "--base-dir", catalog.parent, "new.harc", "data")

    def test_parity_mends_its_archive(self):
        sound, parity = (FROZEN / "parity" / name for name in ("a.harc", "a.harc.parity"))
        check_parity(sound.read_bytes(), parity.read_bytes())
        (self.folder / "a.harc").write_bytes(bytes(5000) + sound.read_bytes()[5000:-100])
        (self.folder / "a.harc.parity").write_bytes(parity.read_bytes())
        self.harc("repair", "a.harc")
        self.assertEqual((self.folder / "a.harc").read_bytes(), sound.read_bytes())

    def test_encrypted_ones_open_with_their_secrets_and_are_pruned_without(self):
        folder = FROZEN / "encrypted"
        self.environment["HARC_IDENTITY"] = str(folder / "key")
        for name in ("recipient", "increment", "passphrase"):
            archive = folder / f"{name}.age"
            self.assert_restores(archive, compared=for_anyone, statuses=[0],
                                 keys=["--passphrase-file", folder / "passphrase"])
            (self.folder / archive.name).write_bytes(archive.read_bytes())
        del self.environment["HARC_IDENTITY"]
        (self.folder / "passphrase.age").unlink()
        rulings = self.harc("prune", "-n", "--json", "--keep-last", "1", ".").splitlines()
        self.assertEqual([json.loads(line)["reasons"][0]["kind"] for line in rulings],
                         ["newest", "base"])

    def test_are_searched_through_the_index(self):
        for row in (0, 127, 128, 130):
            self.assertEqual(self.harc("cat", FROZEN / "index.harc", "data/rows",
                                       "--offset", str(row * MIB), "--length", "4"),
                             (b"%d" % row).ljust(4, b"\0"))

    def test_hold_every_form_and_read_alike_in_both_readers(self):
        forms.clear()
        for archive in ARCHIVES:
            with self.subTest(archive):
                self.assertEqual(without(ARCHIVE_ONLY, self.agreed_entries(archive)),
                                 recorded(archive))
        self.assertEqual([form for form in FORMS if not forms[form]], [])


if __name__ == "__main__":
    harness.main()

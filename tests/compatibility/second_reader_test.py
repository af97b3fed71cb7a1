"""harc and the second reader must agree on fresh archives, with each other and with the source."""

import os
import random

import harness
import trees
from harness import ARCHIVE_ONLY, FROZEN, without
from manifest import read_manifest
from parity import check_parity
from records import HEADER_SIZE, read_records
from values import MIB, Cursor, Refusal, checksum, forms, hash128


def sample(cases, count):
    """Takes all the cases if HARC_EXHAUSTIVE is set."""
    seed = int(os.environ.get("HARC_TEST_SEED", "1"))
    print(f"HARC_TEST_SEED={seed}")
    return cases if "HARC_EXHAUSTIVE" in os.environ else random.Random(seed).sample(cases, count)


def flipped(data, at, bit=0):
    return data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1:]


class SecondReader(harness.Case):
    def setUp(self):
        super().setUp()
        self.tree = self.folder / "tree"

    def pack(self, name, *options):
        self.harc("pack", "--no-sync", "--force", *options, "tree", name)
        return self.folder / name

    def assert_holds_tree(self, archive, *expected_forms):
        forms.clear()
        # Where a file system puts holes is its own affair.
        self.assertEqual(without((*ARCHIVE_ONLY, "holes"), self.agreed_entries(archive)),
                         without(["holes"], trees.scan(self.tree, "tree")))
        self.assertEqual([form for form in expected_forms if not forms[form]], [])

    def write_sparse(self, files):
        trees.write(self.folder, {"probe": (MIB, {0: b"x"})})
        if (self.folder / "probe").stat().st_blocks * 512 > 4096:
            self.skipTest("this file system has no holes of 4,096 bytes")
        trees.write(self.tree, files)

    def salvage(self, archive, damaged, status):
        (self.folder / "damaged").write_bytes(damaged)
        self.harc("salvage", "--no-sync", "--force", "damaged", archive, status=status)
        (self.folder / "damaged").unlink()

    def assert_both_refuse(self, archive):
        self.assertRaises(Refusal, read_manifest, archive)
        self.harc("verify", archive, status=4)

    def test_agrees_on_every_codec(self):
        trees.write(self.tree, trees.files_for_coders())
        for codec in ("store", "huffman", "lz", "zstd"):
            with self.subTest(codec):
                self.assert_holds_tree(self.pack("a.harc", "--codec", codec),
                                       f"data block {codec}", "data block masked")

    def test_agrees_on_solid_blocks(self):
        trees.write(self.tree, trees.small_files())
        self.assert_holds_tree(self.pack("a.harc", "--solid"), "extent here, shared, same")

    def test_agrees_on_holes_and_gaps(self):
        self.write_sparse(trees.sparse_files())
        archive = self.pack("a.harc")
        self.assert_holds_tree(archive, "extent hole", "extent here, gaps")
        self.assertEqual([entry.get("holes") for entry in read_manifest(archive)[1]],
                         [entry.get("holes") for entry in trees.scan(self.tree, "tree")])

    def test_agrees_on_a_large_file(self):
        trees.write(self.tree, trees.large_file())
        self.assert_holds_tree(self.pack("a.harc"), "file of several rows")

    def test_agrees_on_links_nodes_names_and_times(self):
        trees.add_plain_entries(self.tree)
        self.assert_holds_tree(self.pack("a.harc"), "entry with hard_link", "type socket")
        self.assert_holds_tree(self.pack("a.harc", "--reproducible"), "reproducible")

    def test_agrees_on_devices_owners_and_attributes(self):
        self.privileged_tree(self.tree)
        self.assert_holds_tree(self.pack("a.harc"), "entry with device", "entry with attributes")

    def test_finds_the_series_that_the_format_defines(self):
        self.tree.mkdir()
        for options, strings in (
                (["--label", "nightly"], "label:nightly\0"), (["--reproducible"], "stored:tree\0"),
                (["--stdin-name", "dump"],
                 f"host:{os.uname().nodename}\0source:{self.tree.resolve()}\0stream:dump\0")):
            self.assertEqual(read_manifest(self.pack("a.harc", *options))[0]["series"],
                             hash128(os.fsencode(strings))[::-1].hex())

    def test_agrees_on_an_index_of_two_levels(self):
        self.write_sparse(trees.file_of_many_rows())
        self.assert_holds_tree(self.pack("a.harc"), "branch of level 1")

    def test_agrees_on_a_chain_of_increments(self):
        trees.write(self.tree, {**trees.small_files(), **trees.large_file()})
        self.pack("1.harc", "--solid")
        trees.write(self.tree, {"second": trees.prose(500)})
        (self.tree / "noise").rename(self.tree / "renamed")
        self.assert_holds_tree(self.pack("2.harc", "--since", "1.harc"), "extent base, shared")
        with open(self.tree / "large", "r+b") as file:
            file.write(b"a new start")
        (self.tree / "marker").unlink()
        third = self.pack("3.harc", "--since", "2.harc")
        self.assert_holds_tree(third, "several bases", "extent base", "extent here")
        whole = self.pack("4.harc", "--reuse", "3.harc")
        (self.folder / "1.harc").unlink()
        self.assert_both_refuse(third)
        self.assert_holds_tree(whole)

    def test_agrees_on_pieces_in_parts(self):
        text = trees.prose(60000)
        trees.write(self.tree, {"0first": trees.noise(3000), "text": text})
        base = self.pack("1.harc")
        (self.tree / "0first").unlink()
        trees.write(self.tree, {"text": text[:20000] + b"inserted" + text[21000:]})
        self.assert_holds_tree(self.pack("2.harc", "--since", "1.harc"), "extent here in parts")
        third = self.pack("3.harc", "--since", "2.harc")
        self.assert_holds_tree(third, "extent base in parts")
        data = base.read_bytes()
        self.salvage(base, flipped(data, data.index(trees.noise(3000)[:50])), status=3)
        self.assert_holds_tree(third, "block found by its key")

    def test_agrees_when_the_first_parts_come_late(self):
        text = trees.prose(60000)
        trees.write(self.tree, {"text": text})
        self.pack("1.harc")
        trees.write(self.tree, {"0new": random.Random(1).randbytes(9 * MIB), "text": b"x" + text})
        self.assert_holds_tree(self.pack("2.harc", "--since", "1.harc"), "parts record")

    def test_agrees_on_a_catalog(self):
        trees.write(self.tree, {**trees.small_files(), **trees.large_file()})
        archive = self.pack("a.harc", "--catalog", "packed")
        self.harc("catalog", archive, "made")
        for name in ("packed", "made"):
            self.assert_describes(self.folder / name, archive)

    def test_agrees_on_parity(self):
        for size, percent in ((10, "5"), (MIB // 2, "0.1"), (3 * MIB, "5"), (9 * MIB, "2"),
                              (MIB // 8, "100")):
            trees.write(self.tree, {"file": random.Random(size).randbytes(size)})
            archive = self.pack("a.harc", "--parity", percent)
            parity = (self.folder / "a.harc.parity").read_bytes()
            check_parity(archive.read_bytes(), parity)
            self.assertRaises(Refusal, check_parity, flipped(archive.read_bytes(), 300), parity)

    def test_agrees_on_what_salvage_saved_and_lost(self):
        trees.write(self.tree, trees.small_files())
        archive = self.pack("a.harc")
        sound, data = read_manifest(archive)[1], archive.read_bytes()
        self.salvage(archive, flipped(data, data.index(trees.noise(300))), status=3)
        self.assertEqual(without(["cause"], self.agreed_entries(archive)),
                         [{"path": "tree/noise", "status": "lost"}
                          if entry["path"] == "tree/noise" else entry for entry in sound])

    def test_agrees_on_an_increment_of_a_salvaged_base(self):
        trees.write(self.tree, trees.small_files())
        base = self.pack("1.harc")
        (self.tree / "noise").unlink()
        increment = self.pack("2.harc", "--since", "1.harc")
        data = base.read_bytes()
        self.salvage(base, flipped(data, data.index(trees.noise(300))), status=3)
        self.assert_holds_tree(increment, "piece found by its hash")

    def test_agrees_when_the_original_returns_in_place_of_a_salvaged_base(self):
        trees.write(self.tree, trees.small_files())
        base = self.pack("1.harc")
        data = base.read_bytes()
        self.salvage(base, flipped(data, data.index(trees.noise(300))), status=3)
        increment = self.pack("2.harc", "--since", "1.harc")
        base.write_bytes(data)
        self.assert_holds_tree(increment, "piece found by its hash")

    def test_both_refuse_flipped_bits_cuts_and_added_bytes(self):
        trees.write(self.tree, {"noise": trees.noise(100), "prose": trees.prose(300)})
        archive = self.pack("a.harc")
        data = archive.read_bytes()
        places = sample(range(len(data)), 20)
        for number, damaged in enumerate([data + b"\0", *(data[:at] for at in places),
                                          *(flipped(data, at, at % 8) for at in places)]):
            with self.subTest(number):
                archive.write_bytes(damaged)
                self.assert_both_refuse(archive)

    def test_both_judge_edited_metadata_alike_when_its_checksums_hold(self):
        data = (FROZEN / "unusual.harc").read_bytes()
        # Its parcels are single stored blocks. Both copies of one get the same edit.
        parcels = {record.body[:6 + Cursor(record.body).fixed(3)]
                   for record in read_records(data) if record.body}
        edits = [(parcel, at, bit) for parcel in sorted(parcels)
                 for at in range(7, len(parcel) - 8) for bit in range(8)]
        archive = self.folder / "a.harc"
        for parcel, at, bit in sample(edits, 80):
            with self.subTest(parcel=data.index(parcel) - HEADER_SIZE, at=at, bit=bit):
                edited = flipped(parcel, at, bit)[:-8]
                edited += checksum(edited[6:], len(edited) - 7)
                archive.write_bytes(data.replace(parcel, edited))
                try:
                    expected = {harness.status_of(*read_manifest(archive))}
                except Refusal:
                    expected = {1, 4}  # 1 if it asks for a newer harc.
                self.assertIn(self.run_harc("verify", archive).returncode, expected)


if __name__ == "__main__":
    harness.main()

"""The content of files: pieces from this archive or its bases, and the "Hashes" that check them."""

import collections
import contextlib
import functools

from archive import Archive
from records import read_block, read_parcel, read_record
from summary import read_summary
from values import MIB, ZERO_HASH, Damaged, Refusal, forms, hash128, intact, u64, unsigned

# The pieces of a shared block follow one another.
read_block_once = functools.lru_cache(maxsize=4)(read_block)


def read_original(data, blocks_start, block, key):
    offset, seed = blocks_start + block.offset, 0 if block.shared else unsigned(key)
    return read_block_once(data[offset:offset + block.stored_size], block.size, seed, "data")


def read_piece(data, blocks_start, extent):
    original = read_original(data, blocks_start, extent.block, extent.hash[:8])
    return checked_piece(original[extent.position:], extent)


def checked_piece(kept, extent):
    piece, at = bytearray(), 0
    for _, size, is_hole in extent.parts():
        piece += bytes(size) if is_hole else kept[at:at + size]
        at += 0 if is_hole else size
    piece = bytes(piece)
    all_zeros = piece == bytes(len(piece))
    forms["piece of zeros"] += all_zeros
    intact(extent.hash == (ZERO_HASH if all_zeros else hash128(piece)), "a piece fails its hash")
    return piece


def file_hash(size, extents):
    terms = [hash128(u64(extent.start // MIB) + extent.hash)
             for extent in extents if extent.hash not in (None, ZERO_HASH)]
    low, high = (sum(unsigned(term[at:at + 8]) for term in terms) for at in (0, 8))
    return hash128(u64(size) + u64(low) + u64(high))


class Base:
    def __init__(self, data):
        self.data = data
        self.salvaged = read_summary(read_parcel(read_record(data, 0).body)).salvaged

    @functools.cached_property
    def own_extents(self):
        return [extent for page in Archive(self.data).pages for extent in page.extents
                if extent.place == "here"]

    @functools.cached_property
    def by_hash(self):
        pieces = collections.defaultdict(list)
        for extent in self.own_extents:
            if not extent.recipe:
                pieces[extent.hash, extent.length].append(extent)
        return pieces

    def read_block(self, block, key):
        """For a piece in parts."""
        if not self.salvaged:
            with contextlib.suppress(Damaged):
                return read_original(self.data, 0, block, key)
        forms["block found by its key"] += 1
        alike = [own for own in self.own_extents if own.hash[:8] == key
                 and (own.block.stored_size, own.block.shared) == (block.stored_size, block.shared)]
        unmoved = [own for own in alike if own.blocks_start + own.block.offset == block.offset]
        sound = set()
        for own in unmoved or alike:
            with contextlib.suppress(Damaged):
                sound.add(read_original(self.data, own.blocks_start, own.block, key))
        intact(len(sound) == 1, "a base lacks a block, or has several with its key")
        return sound.pop()

    def read(self, extent):
        if not self.salvaged:
            with contextlib.suppress(Damaged):
                return read_piece(self.data, 0, extent)
        forms["piece found by its hash"] += 1
        candidates = self.by_hash[extent.hash, extent.length]
        places = [(own.blocks_start + own.block.offset, own.position) for own in candidates]
        intact(self.salvaged or (extent.block.offset, extent.position) not in places,
               "a base's block is damaged")
        sound = set()
        for own in candidates:
            with contextlib.suppress(Damaged):
                sound.add(read_piece(self.data, own.blocks_start, own))
        intact(len(sound) == 1, "a base lacks a piece, or has several with its hash")
        return sound.pop()


def find_base(identity, folders):
    for path in (path for folder in folders for path in sorted(folder.iterdir())):
        try:
            data = path.read_bytes() if path.is_file() else b""
            if read_record(data, 0).identity == identity:
                return Base(data)
        except Refusal:
            continue
    raise Damaged(f"the base {identity[::-1].hex()} is missing")


class Content:
    """Reads the pieces of one archive, whose bases are in `folders`."""

    def __init__(self, archive, folders):
        self.data = archive.data
        summary = archive.summary
        self.bases = [find_base(identity, folders) if count else None
                      for (identity, _), count in zip(summary.bases, summary.counts)]
        forms["several bases"] += sum(base is not None for base in self.bases) > 1

    def read_parts(self, extent):
        block, key = extent.block, extent.hash[:8]
        own = (read_original(self.data, extent.blocks_start, block, key) if extent.place == "here"
               else self.bases[block.base - 1].read_block(block, key))
        originals = [own[extent.position:]] + [self.bases[block.base - 1].read_block(block, key)
                                               for block, key in extent.borrowed]
        return checked_piece(b"".join(originals[number][offset:offset + length]
                                      for number, offset, length in extent.recipe), extent)

    def read(self, extent):
        if extent.recipe:
            return self.read_parts(extent)
        if extent.place == "here":
            return read_piece(self.data, extent.blocks_start, extent)
        return self.bases[extent.block.base - 1].read(extent)

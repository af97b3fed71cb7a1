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


def read_piece(data, blocks_start, extent):
    block = extent.block
    offset = blocks_start + block.offset
    seed = 0 if block.shared else unsigned(extent.hash[:8])
    kept = read_block_once(data[offset:offset + block.stored_size], block.size, seed, "data")
    piece, at = bytearray(), extent.position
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
    def by_hash(self):
        pieces = collections.defaultdict(list)
        for page in Archive(self.data).pages:
            for extent in page.extents:
                if extent.place == "here":
                    pieces[extent.hash, extent.length].append(extent)
        return pieces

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

    def read(self, extent):
        if extent.place == "here":
            return read_piece(self.data, extent.blocks_start, extent)
        return self.bases[extent.block.base - 1].read(extent)

"""docs/format-catalog.md: a catalog's frames, and its digests of each piece."""

import re

from archive import join_rows
from pages import Page
from records import read_parcel
from summary import read_origin, read_summary
from values import MIB, Cursor, checksum, intact, require, unsigned

MARKER = bytes.fromhex("89 48 43 41 54 0D 0A 1A")


def read_frames(data):
    intact(len(data) > 16 and data.startswith(MARKER) and data.endswith(MARKER), "no catalog")
    at, seed = len(MARKER), 0
    while at < len(data) - len(MARKER):
        size = unsigned(data[at + 1:at + 5])
        end = at + 5 + size
        stored = data[end:end + 8]
        intact(size <= 16 * MIB and checksum(data[at:end], seed) == stored, "a frame is damaged")
        yield data[at], data[at + 5:end]
        at, seed = end + 8, unsigned(stored)


def read_chunks(table, size):
    """Returns the length and the SHA-256 of each chunk of a piece's kept bytes."""
    cursor, chunks = Cursor(table), []
    while size:
        length = cursor.fixed(2)
        require(min(1024, size) <= length <= size, "a chunk does not fit its piece")
        chunks.append((length, cursor.take(32)))
        size -= length
    return chunks


class Catalog:
    """Each data extent of `entries` has its `chunks`, or None."""

    def __init__(self, data):
        frames = list(read_frames(data))
        require(re.fullmatch(b"\1[\2\3]*\4", bytes(type_ for type_, _ in frames)),
                "the frames are out of order")
        self.origin = read_origin(frames[0][1])
        cursor = Cursor(frames[-1][1])
        self.archive_size, self.archive_name = cursor.number(), cursor.string(4096)
        self.is_encrypted = bool(cursor.number() & 1)
        self.summary = read_summary(cursor.take(cursor.left()))
        require(self.summary.totals, "the archive was not finished")
        self.entries = join_rows([row for type_, body in frames if type_ == 3
                                  for row in self.read_page(body, data).rows])

    @staticmethod
    def read_page(body, data):
        cursor, end = Cursor(body), 0
        blocks_start = cursor.number()
        page = Page(read_parcel(cursor.string()))
        for extent in (extent for extent in page.extents if extent.block):
            extent.blocks_start, extent.chunks = blocks_start, None
            if size := cursor.number(0, 65535):
                end = cursor.step(end) + size
                extent.chunks = read_chunks(data[end - size:end], extent.kept_size())
        require(cursor.left() == 0, "bytes follow a page's digests")
        return page

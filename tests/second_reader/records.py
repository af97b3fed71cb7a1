"""The "Records" and "Blocks" of docs/format.md."""

import ctypes
import dataclasses
import itertools

import huffman
import lz
from values import MIB, Cursor, Damaged, Invalid, checksum, forms, intact, require

MARKER = bytes.fromhex("89 48 41 52 43 0D 0A 1A")
HEADER_SIZE = 56
TYPES = dict(enumerate("start origin segment index leaf branch summary end".split(), 1))
TYPES[9] = "parts"

_zstd = ctypes.CDLL("libzstd.so.1")
_zstd.ZSTD_decompress.argtypes = [ctypes.c_char_p, ctypes.c_size_t] * 2
_zstd.ZSTD_decompress.restype = ctypes.c_size_t
_zstd.ZSTD_findFrameCompressedSize.argtypes = [ctypes.c_char_p, ctypes.c_size_t]
_zstd.ZSTD_findFrameCompressedSize.restype = ctypes.c_size_t


@dataclasses.dataclass
class Record:
    type: str
    skippable: bool
    identity: bytes
    offset: int
    argument: int
    body: bytes


def read_record(data, offset):
    header = data[offset:offset + HEADER_SIZE]
    intact(len(header) == HEADER_SIZE, "the archive is truncated")
    intact(header.startswith(MARKER), f"no marker at {offset}")
    intact(checksum(header[:48], 0) == header[48:], f"the header at {offset} fails its checksum")
    cursor = Cursor(header[8:])
    version, type_, flags, size = (cursor.fixed(size) for size in (1, 1, 2, 4))
    require(version == 1, f"version {version} is unknown")
    require(flags <= 1, "a record has an unknown flag")
    require(size <= 16 * MIB, "a record's body is too large")
    record = Record(TYPES.get(type_, "unknown"), flags == 1, cursor.take(16), cursor.fixed(8),
                    cursor.fixed(8), data[offset + HEADER_SIZE:offset + HEADER_SIZE + size])
    intact(record.offset == offset, f"the record at {offset} belongs at {record.offset}")
    intact(len(record.body) == size, "the archive is truncated")
    return record


def read_records(data):
    """Returns the chain of records up to the end record."""
    records = [read_record(data, 0)]
    while True:
        offset = records[-1].offset + HEADER_SIZE + len(records[-1].body)
        if records[-1].type == "end":
            intact(offset == len(data), "bytes follow the end record")
            return records
        records.append(read_record(data, offset))
        intact(records[-1].identity == records[0].identity, "a record is another archive's")


def read_zstd(cursor, size):
    rest = cursor.data[cursor.at:]
    require(rest.startswith(bytes.fromhex("28 B5 2F FD")), "no standard zstd frame")
    # An error code is a size near 2^64, and so fails both checks.
    frame = cursor.take(_zstd.ZSTD_findFrameCompressedSize(rest, len(rest)))
    output = ctypes.create_string_buffer(size)
    require(_zstd.ZSTD_decompress(output, size, frame, len(frame)) == size, "a bad zstd frame")
    return output.raw


CODECS = [("store", Cursor.take), ("huffman", huffman.read_stream), ("lz", lz.read_block),
          ("zstd", read_zstd)]


def read_block(stored, size, seed, role):
    """Returns a block's original bytes. `role` is only for the tally of forms."""
    intact(checksum(stored[:-8], seed) == stored[-8:], "a block fails its checksum")
    try:
        cursor = Cursor(stored[:-8])
        masked, codec = divmod(cursor.fixed(1), 128)
        mask = cursor.take(8) if masked else None
        payload = cursor.take(cursor.left())
        if masked:
            payload = bytes(a ^ b for a, b in zip(payload, itertools.cycle(mask)))
        require(payload and codec < len(CODECS), "no payload, or an unknown codec")
        name, decode = CODECS[codec]
        forms[f"{role} block {name}"] += 1
        forms[f"{role} block masked"] += masked
        cursor = Cursor(payload)
        original = decode(cursor, size)
        require(cursor.left() == 0, "bytes follow the payload")
        return original
    except Invalid as cause:
        raise Damaged(f"a block does not decode: {cause}") from cause


def read_parcel(stored):
    cursor = Cursor(stored)
    blocks = []
    while cursor.left() or not blocks:
        intact(cursor.left() >= 6, "a parcel is cut short")
        stored_size, size = cursor.fixed(3), cursor.fixed(3)
        intact(10 <= stored_size <= cursor.left() and 1 <= size <= MIB, "a parcel has a bad size")
        blocks.append(read_block(cursor.take(stored_size), size, size, "parcel"))
        require(len(blocks) <= 16 and sum(map(len, blocks)) <= 8 * MIB, "a parcel is too large")
    forms["parcel of several blocks"] += len(blocks) > 1
    return b"".join(blocks)

"""docs/format-parity.md: the parity file that some bytes must have."""

import functools

from values import Cursor, checksum, intact, require, u64, unsigned

MARKER = bytes.fromhex("89 48 50 41 52 0D 0A 1A")
SECTOR = 4096
HEADER_SIZE = 168


def product(a, b):
    result = 0
    for bit in range(8):
        result ^= a * (b >> bit & 1)
        a = a << 1 ^ 0x11D * (a >> 7)
    return result


@functools.cache
def divider(divisor):
    """A table for bytes.translate."""
    return bytes(sorted(range(256), key=lambda quotient: product(quotient, divisor)))


def rounded_up(dividend, divisor):
    return -(-dividend // divisor)


def seal(body, head, offset):
    return body + checksum(body, (unsigned(checksum(head, 0)) + offset) % 2**64)


def read_shape(parity):
    cursor, header = Cursor(parity[8:]), parity[:HEADER_SIZE]
    intact(header.startswith(MARKER) and seal(header[:-8], header[32:160], 0) == header,
           "the first header is damaged")
    version, rows, columns, words = (cursor.fixed(size) for size in (2, 1, 1, 4))
    require(version == 1 and columns % 2 == 1 and 0 < rows <= min(columns + 1, 256 - columns)
            and words == 1 << (12288 // rows).bit_length() - 1, "the shape is invalid")
    return rows, columns, words


def last_shape(count, rows, columns):
    words = 1 << (rounded_up(count, columns) - 1).bit_length()
    if words == 1:
        return min(rows, count + 1), words
    dividend, divisor = 51 * count * rows, 50 * columns * words
    share = rounded_up(dividend, divisor) if words <= 8 else dividend // divisor
    return max(1, min(rows, share)), words


def parity_of(data, rows, columns, words):
    head, out = data[:128].ljust(128, b"\0"), bytearray()
    sectors = [data[at:at + SECTOR].ljust(SECTOR, b"\0") for at in range(0, len(data), SECTOR)]
    firsts = range(0, len(sectors), columns * words)

    def put(*bodies):
        for body in bodies:
            out.extend(seal(body, head, len(out)))

    def put_header(size):
        put(MARKER + bytes([1, 0, rows, columns]) + words.to_bytes(4, "little") + u64(len(out))
            + u64(size) + head)

    def card(row, numbers):
        total = 0
        for i in numbers:
            total ^= unsigned(sectors[i].translate(divider((columns + row) ^ i % columns)))
        return total.to_bytes(SECTOR, "little")

    for first in firsts:
        own = range(first, min(len(sectors), first + columns * words))
        is_late = first in firsts[-2:]
        its_rows, its_words = (last_shape(len(own), rows, columns) if first == firsts[-1]
                               else (rows, words))
        cards = [card(row, range(first + word, len(sectors) if is_late else own.stop, its_words))
                 for row in range(its_rows) for word in range(its_words)]
        sums = b"".join(u64(unsigned(checksum(sectors[i], 0)) + i)[:4] for i in own)
        table = [sums[at:at + 4096] for at in range(0, len(sums), 4096)]
        for half in (cards[:len(cards) // 2], cards[len(cards) // 2:]):
            put_header(len(data) * is_late)
            put(*table, *half)
        put(*table)
        put_header(len(data) * is_late)
    return bytes(out)


def check_parity(data, parity):
    intact(parity_of(data, *read_shape(parity)) == parity, "the parity is not that of these bytes")

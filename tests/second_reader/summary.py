"""The "Summary" and the "Origin" of docs/format.md."""

import types

from values import Cursor, forms, require


def read_fields(content):
    cursor = Cursor(content)
    while cursor.left():
        yield cursor.number(), cursor.string()


def read_summary(content):
    summary = types.SimpleNamespace(
        identity=bytes(16), algorithm=None, writer=b"", time=None, series=bytes(16), label=b"",
        bases=[], counts=[], salvaged=False, unnamed_losses=False, totals=None, offsets=None,
        sound_stamps=False, stops=None, has_parts=False)
    for tag, value in read_fields(content):
        cursor = Cursor(value)
        if tag == 1:
            summary.identity = cursor.take(16)
        elif tag == 2:
            summary.algorithm = value
        elif tag == 3:
            require(value == b"parts", f"the archive requires the feature {value!r}")
            summary.has_parts = True
        elif tag == 4:
            summary.writer = value
        elif tag == 5:
            summary.time = (cursor.signed_step(0), cursor.number(0, 10**9 - 1))
        elif tag == 6:
            summary.series = cursor.take(16)
        elif tag == 7:
            summary.label = value
        elif tag == 8:
            summary.bases.append((cursor.take(16), cursor.string(4096)))
            summary.counts.append(cursor.number())
        elif tag == 9:
            flags = cursor.number()
            summary.salvaged, summary.unnamed_losses = bool(flags & 1), bool(flags & 2)
            summary.sound_stamps = bool(flags & 4)
        elif tag == 10:
            summary.totals = [cursor.number() for _ in range(6)]
        elif tag == 11:
            summary.offsets = [cursor.number() for _ in range(2)]
        elif tag == 12:
            summary.stops = [(cursor.take(1)[0], cursor.string(2**20))
                             for _ in range(cursor.number(0, 262144))]
        else:
            forms["unknown field"] += 1
    require(summary.algorithm == b"xxh3-128", "the hash algorithm is unknown")
    require(len(summary.bases) <= 65535, "too many bases")
    return summary


def check_start_agrees(start, summary):
    expected = dict(vars(summary), totals=None, offsets=None, counts=[0] * len(summary.bases),
                    unnamed_losses=start.unnamed_losses, stops=start.stops,
                    has_parts=start.has_parts and summary.has_parts)
    require(vars(start) == expected, "the start record and the summary disagree")


def read_origin(content):
    origin = types.SimpleNamespace(host=b"", codec=b"", level=0, flags=0, sources=[], excludes=[],
                                   excluded_folders=[], streams=[], roots=[])
    lists = {2: origin.sources, 5: origin.excludes, 6: origin.excluded_folders, 7: origin.streams,
             8: origin.roots}
    for tag, value in read_fields(content):
        cursor = Cursor(value)
        if tag == 1:
            origin.host = value
        elif tag == 3:
            origin.codec, origin.level = cursor.string(4096), cursor.signed_step(0)
        elif tag == 4:
            origin.flags = cursor.number()
        elif tag in lists:
            lists[tag].append(value)
        else:
            forms["unknown field"] += 1
    require(sum(map(len, lists.values())) <= 262144, "the origin has too many fields")
    return origin

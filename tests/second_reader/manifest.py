#!/usr/bin/env python3
"""Checks an archive against the format's pages in docs/, and prints what it holds.

This reader is plain and slow, shares no code with harc, and repairs nothing. It prints one JSON
object a line: first the summary and the origin, then each entry. The status is 4 if it refuses.
"""

import argparse
import hashlib
import json
import pathlib
import signal
import sys

from archive import Archive
from content import Content, file_hash
from pages import PRESENT
from values import MIB, Refusal, forms, intact, u64


def text(raw):
    """Bytes that are not UTF-8 become lone surrogates, as in Python's file names."""
    return raw.decode("utf-8", "surrogateescape")


def digests(size, pieces):
    """`pieces` maps offsets to pieces; the rest is zeros. Past 64 MiB, those would take long."""
    digest = hashlib.sha256()
    if size <= 64 * MIB:
        for at in range(0, size, MIB):
            digest.update(pieces.get(at) or bytes(min(MIB, size - at)))
        return {"sha256": digest.hexdigest()}
    for at, piece in sorted(pieces.items()):
        if piece != bytes(len(piece)):
            digest.update(u64(at) + piece)
    return {"sha256_without_zero_pieces": digest.hexdigest()}


def holes(extents):
    """Returns the start and the end of each longest stretch of holes and gaps."""
    found = []
    for extent in extents:
        parts = extent.parts() if extent.gaps else [(0, extent.length, extent.place == "hole")]
        for at, size, is_hole in parts:
            start = extent.start + at
            if is_hole and found and found[-1][1] == start:
                found[-1][1] += size
            elif is_hole:
                found.append([start, start + size])
    return found


def describe(entry, content, leaders):
    pieces = {extent.start: content.read(extent) for extent in entry.extents if extent.block}
    has_lost_content = any(extent.place == "lost" for extent in entry.extents)
    status = "lost" if has_lost_content and entry.status in PRESENT else entry.status
    forms[f"status {status}"] += 1
    line = {"path": text(entry.path), "status": status}
    if entry.cause:
        line["cause"] = text(entry.cause)
    if status not in PRESENT:
        return line
    forms[f"type {entry.type}"] += 1
    optional = {
        "user": entry.user and text(entry.user),
        "group": entry.group and text(entry.group),
        "stamp": entry.stamp and list(entry.stamp),
        "attributes": {text(name): value.hex() for name, value in entry.attributes.items()},
        "hard_link": entry.leader and text(entry.leader),
        "target": entry.target and text(entry.target),
        "device": entry.device and list(entry.device)}
    line.update(type=entry.type, mode=entry.mode, uid=entry.owner[0], gid=entry.owner[1],
                mtime=entry.mtime[0], mtime_nsec=entry.mtime[1])
    for name, value in optional.items():
        if value:
            line[name] = value
            forms[f"entry with {name}"] += 1
    if entry.type == "file":
        if entry.leader:
            intact(entry.leader in leaders, f"{entry.path!r} has lost its leader")
            facts = leaders[entry.leader]
        else:
            facts = {"size": entry.end, "holes": holes(entry.extents),
                     "hash": file_hash(entry.end, entry.extents)[::-1].hex(),
                     **digests(entry.end, pieces)}
        if entry.leads:
            leaders[entry.path] = facts
        line.update(facts)
    return line


def describe_archive(archive):
    summary, origin = archive.summary, archive.origin
    forms["reproducible"] += summary.identity == bytes(16)
    forms["salvaged"] += summary.salvaged
    forms["unnamed losses"] += summary.unnamed_losses
    forms["no rows"] += not archive.entries
    lists = ("sources", "excludes", "excluded_folders", "streams")
    return {"identity": summary.identity[::-1].hex(), "writer": text(summary.writer),
            "time": summary.time and list(summary.time), "series": summary.series[::-1].hex(),
            "label": text(summary.label), "salvaged": summary.salvaged,
            "unnamed_losses": summary.unnamed_losses,
            "bases": [{"identity": identity[::-1].hex(), "name": text(name), "needed": count > 0}
                      for (identity, name), count in zip(summary.bases, summary.counts)],
            "entries": summary.totals[0], "bytes": summary.totals[1],
            "payload_bytes": summary.totals[5], "host": text(origin.host),
            "codec": text(origin.codec), "level": origin.level, "flags": origin.flags,
            **{name: list(map(text, getattr(origin, name))) for name in lists}}


def read_manifest(path, base_folders=()):
    """Returns the facts of the archive, and the list of its entries. Raises a Refusal."""
    archive = Archive(path.read_bytes())
    content = Content(archive, [path.parent, *base_folders])
    leaders = {}
    return describe_archive(archive), [describe(each, content, leaders) for each in archive.entries]


def main():
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=pathlib.Path)
    parser.add_argument("--base-dir", type=pathlib.Path, action="append", default=[])
    parser.add_argument("--forms", action="store_true", help="count the forms that occur instead")
    arguments = parser.parse_args()
    try:
        facts, entries = read_manifest(arguments.archive, arguments.base_dir)
    except Refusal as refusal:
        print(f"{arguments.archive}: {type(refusal).__name__.lower()}: {refusal}", file=sys.stderr)
        return 4
    if arguments.forms:
        print(json.dumps(+forms, indent=0, sort_keys=True))
    else:
        print("\n".join(map(json.dumps, [facts, *entries])))
    return 0


if __name__ == "__main__":
    sys.exit(main())

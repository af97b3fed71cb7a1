"""Generates trees to pack, and describes a tree on disk in the words of a manifest."""

import errno
import os
import random
import stat
import struct

from manifest import digests
from values import MIB

TYPES = {stat.S_IFREG: "file", stat.S_IFDIR: "directory", stat.S_IFLNK: "symlink",
         stat.S_IFIFO: "fifo", stat.S_IFSOCK: "socket", stat.S_IFCHR: "char_device",
         stat.S_IFBLK: "block_device"}


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def skewed(size, seed=0):
    """Bytes that a Huffman code shrinks, with lengths from 1 to 11."""
    weights = [1 / (1 + i)**2 for i in range(256)]
    return bytes(random.Random(seed).choices(range(256), weights, k=size))


def prose(size, seed=0):
    chance = random.Random(seed)
    words = ["".join(chance.choices("eeettaaoinshrdlu", k=chance.randint(2, 12)))
             for _ in range(300)]
    chosen = chance.choices(words, [1 / (1 + i) for i in range(300)], k=size // 3 + 1)
    return " ".join(chosen).encode()[:size]


def write(folder, files):
    """A content is bytes, or a sparse file as (size, {offset: bytes})."""
    for name, content in files.items():
        size, stretches = content if isinstance(content, tuple) else (len(content), {0: content})
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with open(folder / name, "wb") as file:
            file.truncate(size)
            for offset, data in stretches.items():
                file.seek(offset)
                file.write(data)
    return folder


def small_files():
    marker = bytes.fromhex("89 48 41 52 43 0D 0A 1A")
    return {"empty": b"", "one byte": b"1", "noise": noise(300), "zeros": bytes(5000),
            "marker": noise(200, 1) + marker + noise(200, 2),
            **{f"prose/{size}": prose(size, size) for size in (100, 400, 1500, 6000)}}


def files_for_coders():
    phrase = noise(400, 3)
    return {**small_files(),
            "sections": skewed(65536) + b"=" * 32768 + noise(700, 4),
            "sixteen symbols": bytes(byte % 16 for byte in noise(3000, 5)),
            "segments": phrase + prose(9000) + b"ab" * 300000 + phrase + prose(9000)}


def sparse_files():
    return {"all hole": (3 * MIB + 5, {}),
            "gaps": (30000, {4096: prose(4096), 20480: b"island"}),
            "ends in a hole": (4 * MIB, {0: b"head"}),
            "past 4 GiB": (5 * 2**30 + 4, {2 * MIB - 3: b"across", 5 * 2**30: b"tail"})}


def large_file():
    return {"large": b"".join(bytes([i]) * 70001 + prose(60, i) for i in range(1, 33))}


def file_of_many_rows():
    """Each row takes a segment, and more than 128 need a second level of branches."""
    return {"rows": (131 * MIB, {i * MIB: b"%d" % i for i in range(131)})}


def add_plain_entries(folder):
    write(folder, {"a/b": b"below", "a-b": b"beside", "new\nline": b"", os.fsdecode(b"\xFE"): b"fe",
                   "links/first": prose(90), "n" * 255: b"long"})
    (folder / "empty folder").mkdir(0o1750)
    (folder / "symlink").symlink_to(os.fsdecode(b"../no\xFFwhere"))
    os.mkfifo(folder / "fifo", 0o640)
    os.mknod(folder / "socket", stat.S_IFSOCK | 0o700)
    for name, link in (("links/first", "links/second"), ("links/first", "third"),
                       ("fifo", "links/fifo"), ("symlink", "links/symlink")):
        os.link(folder / name, folder / link, follow_symlinks=False)
    os.utime(folder / "a/b", ns=(0, -1_234_567_890_123_456_789))
    os.utime(folder / "a-b", ns=(0, 4_102_444_800_999_999_999))
    return folder


def add_privileged_entries(folder):
    """Raises OSError without root, or on a file system without attributes and ACLs."""
    write(folder, {"program": b"#!/bin/sh\n", "shared/note": b"note"})
    os.mknod(folder / "char", stat.S_IFCHR | 0o600, os.makedev(240, 300))
    os.mknod(folder / "block", stat.S_IFBLK | 0o600, os.makedev(4095, 1048575))
    os.chown(folder / "program", 4_000_000_000, 54321)
    os.chmod(folder / "program", 0o6755)
    anyone = 2**32 - 1
    acl = struct.pack("<I" + "HHI" * 6, 2, 1, 7, anyone, 2, 5, 1, 4, 5, anyone, 8, 4, 54321,
                      16, 5, anyone, 32, 0, anyone)
    for name, attribute, value in (
            ("program", "security.capability", struct.pack("<5I", 0x02000001, 1 << 13, 0, 0, 0)),
            ("shared/note", "user.bytes", bytes(range(256))), ("shared/note", "user.empty", b""),
            ("shared/note", "system.posix_acl_access", acl), ("char", "trusted.note", b"node"),
            ("shared", "system.posix_acl_default", acl)):
        os.setxattr(folder / name, attribute, value)
    return folder


def describe_content(path, size):
    pieces, holes, end = {}, [], 0
    with open(path, "rb", buffering=0) as file:
        while end < size:
            try:
                start = file.seek(end, os.SEEK_DATA)
            except OSError as error:
                if error.errno != errno.ENXIO:
                    raise
                holes.append([end, size])
                break
            holes += [[end, start]] if start > end else []
            end = file.seek(start, os.SEEK_HOLE)
            for at in range(start // MIB * MIB, end, MIB):
                pieces[at] = os.pread(file.fileno(), MIB, at)
    return {"size": size, "holes": holes, **digests(size, pieces)}


def scan(path, stored_path, leaders=None):
    """Yields what a manifest should say of `path` and all below it."""
    leaders = {} if leaders is None else leaders
    status = path.lstat()
    entry = {"path": stored_path, "status": "ok", "type": TYPES[stat.S_IFMT(status.st_mode)],
             "mode": stat.S_IMODE(status.st_mode), "uid": status.st_uid, "gid": status.st_gid}
    entry["mtime"], entry["mtime_nsec"] = divmod(status.st_mtime_ns, 10**9)
    if names := os.listxattr(path, follow_symlinks=False):
        entry["attributes"] = {name: os.getxattr(path, name, follow_symlinks=False).hex()
                               for name in sorted(names)}
    if leaders.setdefault(status.st_ino, stored_path) != stored_path:
        entry["hard_link"] = leaders[status.st_ino]
    if entry["type"] == "symlink":
        entry["target"] = os.readlink(path)
    elif entry["type"].endswith("_device"):
        entry["device"] = [os.major(status.st_rdev), os.minor(status.st_rdev)]
    elif entry["type"] == "file":
        entry.update(describe_content(path, status.st_size))
    yield entry
    if entry["type"] == "directory":
        for name in sorted(os.listdir(path), key=os.fsencode):
            yield from scan(path / name, f"{stored_path}/{name}".lstrip("/"), leaders)

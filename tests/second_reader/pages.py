"""The "Pages" of docs/format.md: rows and their extents, with the rules that one page can break."""

import dataclasses
import types

from values import MIB, Cursor, forms, require

TYPES = ("file", "directory", "symlink", "fifo", "socket", "char_device", "block_device")
STATUSES = ("ok", "changed", "incomplete", "vanished", "unreadable", "lost")
PRESENT = STATUSES[:3]
PLACES = ("hole", "lost", "here", "base")
GAP = 4096
MAX_ID = 2**32 - 1
MAX_SIZE = 2**63 - 1


@dataclasses.dataclass(frozen=True)
class Block:
    base: int  # 0 for the segment of the page that names it
    offset: int
    stored_size: int
    size: int
    shared: bool


@dataclasses.dataclass
class Extent:
    place: str
    start: int
    length: int
    gaps: int = 0
    block: Block = None
    position: int = 0
    hash: bytes = None
    borrowed: list = dataclasses.field(default_factory=list)  # blocks in bases, with their keys
    recipe: list = dataclasses.field(default_factory=list)  # block number, offset and length

    def own_size(self):
        if not self.recipe:
            return self.kept_size()
        return sum(length for number, _, length in self.recipe if number == 0)

    def parts(self):
        """Returns the offset in the piece, the size and "is a hole" of each 4,096 bytes."""
        return [(at, min(GAP, self.length - at), self.gaps >> (at // GAP) & 1)
                for at in range(0, self.length, GAP)]

    def kept_size(self):
        return sum(size for _, size, is_hole in self.parts() if not is_hole)


def check_path(path):
    names = path.split(b"/") if path else []
    require(len(path) <= MIB and len(names) <= 32768, "a path is too long or too deep")
    require(all(name not in (b"", b".", b"..") and b"\0" not in name and len(name) <= 4096
                for name in names), f"the path {path!r} is invalid")


def key(path, start=0):
    """Lists of names compare as paths do when "/" comes before every other byte."""
    return (path.split(b"/"), start)


def rise_strictly(values):
    return all(a < b for a, b in zip(values, values[1:]))


def read_names(cursor):
    pairs = [(cursor.number(0, MAX_ID), cursor.string(4096))
             for _ in range(cursor.number(0, 65536))]
    require(rise_strictly([id_ for id_, _ in pairs]), "ids do not rise")
    require(all(b"\0" not in name for _, name in pairs), "an owner's name holds a NUL")
    return dict(pairs)


def read_attributes(cursor):
    pairs = [(cursor.string(255), cursor.string(65536)) for _ in range(cursor.number(0, 65536))]
    require(rise_strictly([name for name, _ in pairs]), "attribute names do not rise")
    require(all(name and b"\0" not in name for name, _ in pairs), "an attribute's name is invalid")
    require(sum(len(name + value) for name, value in pairs) <= 4 * MIB, "too much in attributes")
    return dict(pairs)


def read_parts(cursor, extent):
    for _ in range(cursor.number(1, 128)):
        base, offset = cursor.number(1, 65535), cursor.number(0, MAX_SIZE)
        stored_size = cursor.number(10, 1048593)
        size, shared = divmod(cursor.number(2, 2 * MIB + 1), 2)
        extent.borrowed.append((Block(base, offset, stored_size, size, bool(shared)),
                                cursor.take(8)))
    blocks = [block for block, _ in extent.borrowed]
    require(max(sum(block.size for block in blocks), sum(block.stored_size for block in blocks))
            <= 8 * MIB, "a piece draws on too much")
    left = extent.kept_size()
    sizes, ends = [left, *(block.size for block in blocks)], [0] * (len(blocks) + 1)
    while left:
        require(len(extent.recipe) < 2048, "a piece has too many parts")
        number, length = cursor.number(0, len(blocks)), cursor.number(1, left)
        offset = cursor.step(ends[number]) if number else ends[0]
        ends[number] = offset + length
        require(ends[number] <= sizes[number], "a part runs past its block")
        extent.recipe.append((number, offset, length))
        left -= length
    require(all(ends), "a piece names a block that it does not use")


class Page:
    def __init__(self, content):
        cursor = self.cursor = Cursor(content)
        self.path, self.kind, self.owner = b"", 0, (0, 0)
        self.mtime, self.ctime, self.inode = (0, 0), (0, 0), 0
        self.places = {place: types.SimpleNamespace(end=0, shared=None, position=0)
                       for place in ("here", "base")}
        self.extents = []
        self.path_bytes = 0
        self.users = read_names(cursor)
        self.groups = read_names(cursor)
        self.rows = [self.read_row() for _ in range(cursor.number(1, 4096))]
        require(sum(len(row.attributes) for row in self.rows) <= 65536, "too many attributes")
        require(sum(len(extent.recipe) for extent in self.extents) <= 2**17, "too many parts")
        for extent in self.extents:
            if extent.block:
                extent.hash = cursor.take(16)
        require(cursor.left() == 0, "bytes follow a page's hashes")
        self.data_size = self.places["here"].end

    def read_row(self):
        cursor = self.cursor
        flags = cursor.number(0, 2**11 - 1)
        has = [bool(flags >> bit & 1) for bit in range(11)]
        self.path = cursor.string_after(self.path)
        if has[0]:
            self.kind = cursor.number(0, 4096 * len(TYPES) - 1)
        if has[3]:
            self.owner = (cursor.number(0, MAX_ID), cursor.number(0, MAX_ID))
        if has[1]:
            self.mtime = cursor.time_after(self.mtime)
        if has[2]:
            self.ctime, self.inode = cursor.time_after(self.ctime), cursor.step(self.inode)
        row = types.SimpleNamespace(
            path=self.path, type=TYPES[self.kind // 4096], mode=self.kind % 4096, owner=self.owner,
            user=self.users.get(self.owner[0]), group=self.groups.get(self.owner[1]),
            mtime=self.mtime, stamp=(*self.ctime, self.inode) if has[2] else None,
            leads=has[5], continues=has[9], status="ok", cause=b"", attributes={}, leader=None,
            target=None, device=None, start=0, end=0, extents=[])
        if has[7]:
            row.status = STATUSES[cursor.number(0, len(STATUSES) - 1)]
            row.cause = cursor.string(1024)
        if has[4]:
            row.attributes = read_attributes(cursor)
        if has[6]:
            row.leader = cursor.string_after(row.path)
        if row.type == "symlink":
            row.target = cursor.string(65536)
            require(b"\0" not in row.target, "a link's target holds a NUL")
        if row.type.endswith("_device"):
            row.device = (cursor.number(0, MAX_ID), cursor.number(0, MAX_ID))
        has_content = row.type == "file" and row.leader is None
        require(has_content or not (has[8] or has[9]), "only a file's content may take rows")
        if has[8]:
            row.start = cursor.number(0, MAX_SIZE // MIB) * MIB
        if row.type == "file":
            row.end = row.start + cursor.number(0, MAX_SIZE - row.start)
        at = row.start
        while has_content and at < row.end:
            row.extents.append(self.read_extent(at, row.end - at))
            at += row.extents[-1].length
        if has[10]:
            cursor.string()
            forms["row extension"] += 1
        self.check_row(row)
        return row

    def check_row(self, row):
        check_path(row.path)
        require(row.path or row.type == "directory", "the top is no directory")
        require(not row.continues or (row.end % MIB == 0 and row.end > row.start),
                "a row that continues does not end after a whole piece")
        require(row.start == 0 or not row.attributes, "a later row has attributes")
        if row.leader is not None:
            check_path(row.leader)
            require(row.leader and key(row.leader) < key(row.path), "a leader does not come first")
            require(not row.leads, "a row both leads and has a leader")
        require(row.type != "directory" or not (row.leads or row.leader), "a directory is linked")
        self.path_bytes += len(row.path) + len(row.leader or b"")
        require(self.path_bytes <= 8 * MIB, "a page has too much in paths")

    def read_extent(self, start, left):
        require(len(self.extents) < 16384, "a page has too many extents")
        tag = self.cursor.fixed(1)
        require(tag < 2 or tag & ~33 in (2, 6, 10, 14, 26, 30), "a bad extent tag")
        place = PLACES[tag & 3]
        if tag < 2:
            pieces = self.cursor.number(1, (left + MIB - 1) // MIB)
            extent = Extent(place, start, min(left, pieces * MIB))
        else:
            extent = Extent(place, start, min(left, MIB))
            self.read_data_fields(extent, has_gaps=tag & 4, shared=bool(tag & 8), same=tag & 16,
                                  has_parts=tag & 32)
            forms[f"extent {place} in parts"] += bool(tag & 32)
        forms[", ".join([f"extent {place}"] + [
            name for bit, name in ((4, "gaps"), (8, "shared"), (16, "same")) if tag & bit])] += 1
        self.extents.append(extent)
        return extent

    def read_data_fields(self, extent, has_gaps, shared, same, has_parts):
        cursor, state = self.cursor, self.places[extent.place]
        if has_gaps:
            extent.gaps = cursor.fixed(32)
            require(extent.gaps >> len(extent.parts()) == 0, "a gap lies past its piece")
        kept = extent.kept_size()
        require(kept > 0, "a piece is all gaps")
        if has_parts:
            read_parts(cursor, extent)
            kept = extent.own_size()
        if same:
            require(state.shared, "no shared block came before")
            extent.block = state.shared
        else:
            base, offset = 0, state.end
            if extent.place == "base":
                base, offset = cursor.number(1, 65535), cursor.step(state.end)
            stored_size = cursor.number(10, 1048593)
            size = cursor.number(1, MIB) if shared else kept
            extent.block = Block(base, offset, stored_size, size, shared)
            state.end = offset + stored_size
            require(state.end <= MAX_SIZE, "a block lies past the largest archive")
            if shared:
                state.shared, state.position = extent.block, 0
        if shared:
            extent.position = cursor.step(state.position)
            state.position = extent.position + kept
            require(state.position <= extent.block.size, "a piece runs past its shared block")

"""A whole archive: the order of its records, its index, and the rules that span pages."""

import re
import types

from pages import PRESENT, Page, check_path, key, rise_strictly
from records import HEADER_SIZE, read_parcel, read_records
from summary import check_start_agrees, read_origin, read_summary
from values import MIB, Cursor, forms, require

ORDER = (r"start (unknown )*origin (segment |unknown |parts )*index (leaf |branch |unknown )*"
         r"summary end ")


class Archive:
    """Checks everything but the blocks of file data. Each of `entries` is a file's joined rows."""

    def __init__(self, data):
        self.data = data
        self.records = read_records(data)
        require(re.fullmatch(ORDER, "".join(record.type + " " for record in self.records)),
                "the records are out of order")
        start, *_, summary, end = self.records
        self.summary = read_summary(read_parcel(summary.body))
        self.start = read_summary(read_parcel(start.body))
        check_start_agrees(self.start, self.summary)
        require(self.summary.identity == start.identity, "the summary has another identity")
        require(end.argument == summary.offset and not end.body, "the end record is wrong")
        for record in self.all_of("unknown"):
            require(record.skippable, "a record of an unknown type is not skippable")
            read_parcel(record.body)
            forms["skippable record"] += 1
        [origin], [index] = self.all_of("origin"), self.all_of("index")
        self.origin = read_origin(read_parcel(origin.body))
        self.segments = self.all_of("segment")
        self.pages = [self.read_page(segment) for segment in self.segments]
        self.entries = join_rows([row for page in self.pages for row in page.rows])
        require(index.body == origin.body, "the index record does not repeat the origin")
        require(index.argument == len(self.segments), "the index record miscounts the segments")
        require(self.summary.offsets == [index.offset, self.check_index()], "wrong offsets")
        self.check_totals()
        self.check_feature()

    def check_feature(self):
        named_at = [0] * self.start.has_parts + [record.offset for record in self.all_of("parts")]
        forms["parts record"] += len(self.all_of("parts"))
        for segment, page in zip(self.segments, self.pages):
            if any(extent.recipe for extent in page.extents):
                require(self.summary.has_parts and named_at and named_at[0] < segment.offset,
                        "parts come before their feature is named")

    def all_of(self, type_):
        return [record for record in self.records if record.type == type_]

    @staticmethod
    def read_page(segment):
        require(segment.argument <= len(segment.body), "a page runs past its segment")
        page = Page(read_parcel(segment.body[:segment.argument]))
        require(segment.argument + page.data_size == len(segment.body),
                "a segment's blocks do not fill it")
        for extent in page.extents:
            extent.blocks_start = segment.offset + HEADER_SIZE + segment.argument
        return page

    def check_index(self):
        """Returns the offset of the root, or 0."""
        leaves, branches = self.all_of("leaf"), self.all_of("branch")
        require([(leaf.argument, leaf.body) for leaf in leaves]
                == [(each.offset, each.body[:each.argument]) for each in self.segments],
                "the leaves do not repeat the segments' pages")
        # The nodes that no branch has named yet, by offset.
        orphans = {
            leaf.offset: types.SimpleNamespace(
                level=-1, key=key(page.rows[0].path, page.rows[0].start), segment=leaf.argument,
                leaves=[leaf.offset], path_bytes=0)
            for leaf, page in zip(leaves, self.pages)}
        for branch in branches:
            orphans[branch.offset] = read_branch(branch, orphans)
        if not leaves:
            return 0
        require(branches and list(orphans) == [branches[-1].offset], "the index is not one tree")
        root = orphans[branches[-1].offset]
        require(root.leaves == [leaf.offset for leaf in leaves], "the leaves are out of order")
        return branches[-1].offset

    def check_totals(self):
        statuses = [entry.status for entry in self.entries]
        present = [entry for entry in self.entries if entry.status in PRESENT]
        totals = [len(present),
                  sum(entry.end for entry in present if entry.leader is None) % 2**64,
                  statuses.count("changed"),
                  statuses.count("vanished"),
                  sum(map(statuses.count, ("incomplete", "unreadable", "lost"))),
                  sum(page.data_size for page in self.pages)]
        require(self.summary.totals == totals, f"the totals should be {totals}")
        counts = [0] * len(self.summary.bases)
        for page in self.pages:
            for extent in page.extents:
                own = [extent.block] * (extent.place == "base")
                for block in own + [block for block, _ in extent.borrowed]:
                    require(block.base <= len(counts), "an extent names an unknown base")
                    counts[block.base - 1] += 1
        require(self.summary.counts == counts, f"the bases' counts should be {counts}")


def read_branch(branch, orphans):
    cursor = Cursor(read_parcel(branch.body))
    level = cursor.number(0, 39)
    forms[f"branch of level {level}"] += 1
    path, record, segment, path_bytes, children = b"", 0, 0, 0, []
    for _ in range(cursor.number(1, 128)):
        path = cursor.string_after(path)
        check_path(path)
        path_bytes += len(path)
        first_key = key(path, cursor.number() * MIB)
        record += cursor.number(1)
        segment += cursor.number(1)
        require(record < branch.offset and record in orphans, "a branch names no child of its own")
        child = orphans.pop(record)
        require((child.level, child.key, child.segment) == (level - 1, first_key, segment),
                "a branch is wrong about its child")
        children.append(child)
    require(cursor.left() == 0, "bytes follow a branch's children")
    require(rise_strictly([child.key for child in children]), "a branch's keys do not rise")
    require(path_bytes <= 8 * MIB, "a branch has too much in paths")
    path_bytes += max(child.path_bytes for child in children)
    require(path_bytes <= 96 * MIB, "a way down the index has too much in paths")
    return types.SimpleNamespace(
        level=level, key=children[0].key, segment=children[0].segment, path_bytes=path_bytes,
        leaves=[leaf for child in children for leaf in child.leaves])


def join_rows(rows):
    entries = []
    for row in rows:
        last = entries[-1] if entries else None
        if last and last.continues:
            require((row.path, row.start) == (last.path, last.end), "a file does not continue")
            last.extents += row.extents
            vars(last).update(vars(row), attributes=last.attributes, extents=last.extents)
            forms["file of several rows"] += 1
            forms["last row is empty"] += row.end == row.start
            continue
        require(row.start == 0, "a file lacks its first row")
        if last:
            require(key(last.path) < key(row.path), f"{row.path!r} is out of order or repeated")
            require(last.type == "directory" or not row.path.startswith(last.path + b"/"),
                    f"{row.path!r} lies below an entry that is no directory")
        entries.append(types.SimpleNamespace(**dict(vars(row), extents=list(row.extents))))
    require(not (entries and entries[-1].continues), "the last file does not end")
    return entries

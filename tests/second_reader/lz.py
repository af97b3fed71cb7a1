"""`lz` blocks, as docs/format-lz.md gives them. The presets are read from that very page."""

import pathlib

import huffman
from values import Cursor, forms, require

PAGE = pathlib.Path(__file__).resolve().parents[2] / "docs" / "format-lz.md"


def read_presets():
    """Returns the list of codes for each stream's name."""
    presets = {}
    for section in PAGE.read_text("utf-8").split("\n## Presets\n")[1].split("\n### ")[1:]:
        tables = []
        for line in section.split("```")[1].strip("\n").split("\n"):
            if not line.startswith(" "):
                tables.append("")
            tables[-1] += line.split()[-1]
        codes = [{symbol: int(digit, 16) for symbol, digit in enumerate(table) if digit != "0"}
                 for table in tables]
        for code in codes:
            huffman.check_complete(code)
        presets[section.split("\n")[0].lower()] = codes
    return presets


PRESETS = read_presets()


def read_stream(cursor, name, count):
    return huffman.read_stream(cursor, count, PRESETS[name], name)


def read_distances(cursor, count):
    """Returns a distance for each code, or None for "the older one"."""
    codes = read_stream(cursor, "distance codes", count)
    require(all(code <= 144 for code in codes), "a distance code is more than 144")
    widths = [0 if code == 144 else code // 8 for code in codes]
    bits = iter(huffman.read_list(cursor, sum(widths), 1))
    distances = []
    for code, width in zip(codes, widths):
        raw = sum(next(bits) << i for i in range(width))
        distances.append(None if code == 144 else (2**width + raw) * 8 + code % 8 - 7)
        forms["lz distance past 512 KiB"] += code != 144 and distances[-1] > 2**19
    return distances


def read_length(cursor, symbols, name):
    length = next(symbols)
    forms[f"lz {'long' if length == 255 else 'listed'} {name} length"] += 1
    return length + (cursor.number(longest=4) if length == 255 else 0)


def read_subblock(cursor, output, size):
    before = len(output)
    literal_count, raw = divmod(cursor.number(longest=4), 2)
    require(literal_count <= size - before, "a sub-block has too many literals")
    sequences = cursor.number(0, 65535, longest=4)
    forms[f"lz {'matched' if sequences else 'unmatched'}, {'raw' if raw else 'coded'}"] += 1
    literals = Cursor(cursor.take(literal_count) if raw
                      else read_stream(cursor, "literals", literal_count))
    tokens = [(token >> 7, token >> 4 & 7, token & 15)
              for token in read_stream(cursor, "tokens", sequences)]
    literal_lengths = iter(read_stream(cursor, "literal lengths", sum(t[1] == 7 for t in tokens)))
    match_lengths = iter(read_stream(cursor, "match lengths", sum(t[2] == 15 for t in tokens)))
    distances = iter(read_distances(cursor, sum(t[0] for t in tokens)))

    current = older = 1
    for new_distance, literal_field, match_field in tokens:
        length = literal_field
        if literal_field == 7:
            length = read_length(cursor, literal_lengths, "literal")
        output += literals.take(length)
        length = match_field + 4
        if match_field == 15:
            length = read_length(cursor, match_lengths, "match")
        if new_distance:
            distance = next(distances)
            forms["lz new distance" if distance else "lz older distance"] += 1
            current, older = distance or older, current
        else:
            forms["lz same distance"] += 1
        require(current <= len(output), "a match starts before the block")
        require(len(output) + length <= size, "a match runs past the block")
        forms["lz match repeats itself"] += length > current
        forms["lz match in an earlier sub-block"] += current > len(output) - before
        start = len(output) - current
        output += (output[start:start + length] * (length // current + 1))[:length]
    output += literals.take(literals.left())
    require(len(output) <= size, "literals run past the block")
    require(len(output) - before >= max(1, 4 * sequences), "a sub-block yields too few bytes")


def read_block(cursor, size):
    output = bytearray()
    while len(output) < size:
        forms["lz several sub-blocks"] += len(output) > 0
        read_subblock(cursor, output, size)
    return bytes(output)

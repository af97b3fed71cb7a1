"""Huffman streams, as docs/format-huffman.md gives them. A code maps symbols to lengths."""

from values import forms, require

PIECE = 32768
NO_LENGTH = 12


class Bits:
    """Reads fields from a Cursor, the most significant bit first. Dropping it aligns."""

    def __init__(self, cursor):
        self.cursor = cursor
        self.byte = 0
        self.unread = 0
        self.count = 0

    def field(self, width):
        value = 0
        for _ in range(width):
            if self.unread == 0:
                self.byte, self.unread = self.cursor.fixed(1), 8
            self.unread -= 1
            value = 2 * value + (self.byte >> self.unread & 1)
        self.count += width
        return value


def check_complete(code):
    require(sum(2**(11 - length) for length in code.values()) == 2048, "a code is not complete")


def read_description(bits):
    covered = []
    for first in range(0, 256, 64):
        groups = bits.field(8) if bits.field(1) else 255 * bits.field(1)
        covered += [first + i for i in range(64) if groups >> (i // 8) & 1]
    listed = [length for length in range(1, NO_LENGTH + 1) if bits.field(1)]
    require(listed, "a description lists no class")
    code = {}

    def split(symbols, classes):
        if len(classes) == 1:
            if classes[0] != NO_LENGTH:
                code.update(dict.fromkeys(symbols, classes[0]))
            return
        first = 1 + bits.field((len(classes) - 2).bit_length())
        require(first < len(classes), "a split leaves no class for its second part")
        sides = ([], [])
        for symbol in sorted(symbols, reverse=True):
            sides[bits.field(1)].append(symbol)
        split(sides[0], classes[:first])
        split(sides[1], classes[first:])

    split(covered, listed)
    check_complete(code)
    return code


def read_lanes(bits, code, n):
    symbol_of = {}
    word, last_length = -1, 0
    for length, symbol in sorted((length, symbol) for symbol, length in code.items()):
        word, last_length = (word + 1) << (length - last_length), length
        symbol_of[length, word] = symbol

    def read_word():
        length = word = 0
        while (length, word) not in symbol_of:
            length, word = length + 1, 2 * word + bits.field(1)
        return symbol_of[length, word]

    lanes = 1 if n < 128 else 2 if n < 512 else 4
    forms[f"huffman lanes {lanes}"] += 1
    share = n // lanes
    symbols = []
    for lane_bits in [bits.field((11 * share).bit_length()) for _ in range(lanes - 1)]:
        before = bits.count
        symbols += [read_word() for _ in range(share)]
        require(bits.count - before == lane_bits, "a lane has another size than it states")
    return symbols + [read_word() for _ in range(n - len(symbols))]


class Node:
    symbols = None
    children = None


def build_tree(code):
    waiting = {length: [] for length in range(18)}
    for symbol in sorted(code):
        waiting[code[symbol]].append(symbol)
    root = Node()
    level, depth = [root], 0
    while level:
        for k in range(7):
            symbols = waiting[depth + k]
            while len(symbols) >= 2**k:
                level.pop(0).symbols = symbols[:2**k]
                del symbols[:2**k]
        for node in level:
            node.children = (Node(), Node())
        level, depth = [child for node in level for child in node.children], depth + 1
    return root


def read_list(cursor, count, k):
    """Returns `count` numbers of k bits, packed from the least significant bit up."""
    if k == 0:
        return [0] * count
    digits = "".join(f"{byte:08b}"[::-1] for byte in cursor.take((count * k + 7) // 8))
    if k == 1:
        return list(map(int, digits[:count]))
    return [int(digits[i * k:(i + 1) * k][::-1], 2) for i in range(count)]


def read_node(cursor, node, count):
    if node.symbols:
        k = len(node.symbols).bit_length() - 1
        forms[f"huffman leaf of {k} bits"] += count > 0
        return [node.symbols[index] for index in read_list(cursor, count, k)]
    bitmap = read_list(cursor, count, 1)
    sides = [iter(read_node(cursor, node.children[bit], bitmap.count(bit))) for bit in (0, 1)]
    return [next(sides[bit]) for bit in bitmap]


def read_bitmaps(cursor, code, n):
    root = build_tree(code)
    forms["huffman root is a leaf"] += root.symbols is not None
    forms["huffman several pieces"] += n > PIECE
    symbols = []
    while len(symbols) < n:
        symbols += read_node(cursor, root, min(PIECE, n - len(symbols)))
    return symbols


def read_section(cursor, remaining, presets, name):
    bits = Bits(cursor)
    further_pieces = bits.field(5 if remaining > PIECE else 0)
    require(further_pieces * PIECE < remaining, "a section has too many pieces")
    n = min(remaining, (further_pieces + 1) * PIECE)
    form = ("stored", "run", "own code", "preset")[bits.field(2)]
    forms[f"huffman {form}"] += 1
    if form == "stored":
        return cursor.take(n)
    if form == "run":
        return cursor.take(1) * n
    if form == "own code":
        code = read_description(bits)
    else:
        index = bits.field(4)
        require(index < len(presets), "a section names a preset that does not exist")
        forms[f"preset {name} {index}"] += 1
        code = presets[index]
    forms[f"huffman {form} as {'lanes' if n < 2048 else 'bitmaps'}"] += 1
    return bytes(read_lanes(bits, code, n) if n < 2048 else read_bitmaps(cursor, code, n))


def read_stream(cursor, count, presets=(), name=""):
    """Returns `count` symbols, and leaves the cursor after the stream."""
    symbols = b""
    while len(symbols) < count:
        forms["huffman several sections"] += len(symbols) > 0
        symbols += read_section(cursor, count - len(symbols), presets, name)
    return symbols

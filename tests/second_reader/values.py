"""The "Values" of docs/format.md, the two kinds of refusal, and a tally of the forms met."""

import collections
import ctypes

MIB = 1 << 20
ZERO_HASH = bytes(16)

# How often each form of the format was met, so that a test can tell what an archive exercises.
forms = collections.Counter()


class Refusal(Exception):
    pass


class Damaged(Refusal):
    pass


class Invalid(Refusal):
    pass


def require(rule_holds, otherwise):
    if not rule_holds:
        raise Invalid(otherwise)


def intact(check_passes, otherwise):
    if not check_passes:
        raise Damaged(otherwise)


class _Halves(ctypes.Structure):
    _fields_ = [("low", ctypes.c_uint64), ("high", ctypes.c_uint64)]


_xxhash = ctypes.CDLL("libxxhash.so.0")
_xxhash.XXH3_64bits_withSeed.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
_xxhash.XXH3_64bits_withSeed.restype = ctypes.c_uint64
_xxhash.XXH3_128bits.argtypes = [ctypes.c_char_p, ctypes.c_size_t]
_xxhash.XXH3_128bits.restype = _Halves


def u64(value):
    return (value % 2**64).to_bytes(8, "little")


def unsigned(data):
    return int.from_bytes(data, "little")


def checksum(data, seed):
    return u64(_xxhash.XXH3_64bits_withSeed(data, len(data), seed))


def hash128(data):
    halves = _xxhash.XXH3_128bits(data, len(data))
    return u64(halves.low) + u64(halves.high)


class Cursor:
    """Reads values from the front of some bytes."""

    def __init__(self, data):
        self.data = data
        self.at = 0

    def left(self):
        return len(self.data) - self.at

    def take(self, size):
        require(size <= self.left(), "a value runs past the end of what holds it")
        self.at += size
        return self.data[self.at - size:self.at]

    def fixed(self, size):
        return unsigned(self.take(size))

    def number(self, least=0, most=2**64 - 1, longest=10):
        value = 0
        for i in range(longest):
            byte = self.fixed(1)
            value |= (byte & 127) << (7 * i)
            if byte < 128:
                require(least <= value <= most, f"{value} is not from {least} to {most}")
                return value
        raise Invalid("a number has too many bytes")

    def step(self, origin):
        n = self.number()
        return (origin + (n // 2 if n % 2 == 0 else -((n + 1) // 2))) % 2**64

    def signed_step(self, origin):
        return (self.step(origin) + 2**63) % 2**64 - 2**63

    def string(self, most=2**64 - 1):
        return self.take(self.number(0, most))

    def string_after(self, previous):
        return previous[:self.number(0, len(previous))] + self.string()

    def time_after(self, previous):
        time = (self.signed_step(previous[0]), self.step(previous[1]))
        require(time[1] < 10**9, "a time has too many nanoseconds")
        return time

"""Ids, arithmetic and sections."""

FUNCTION, FILTER, MPHF, PHF, INDEX, LABELS, MAP, INT, FLOAT32, FLOAT64 = range(1, 11)
BYTES, U64, HEX, HASHED = 1, 2, 3, 5
# The key type of k-mers is this plus their length.
KMER = 128
GOLDEN = 0x9E3779B97F4A7C15
FIRST = 0xBF58476D1CE4E5B9
WORD = 2**64


def mix(x: int) -> int:
    x %= WORD
    x = (x ^ x >> 30) * FIRST % WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB % WORD
    return x ^ x >> 31


def stir(x: int) -> int:
    x = number((x * FIRST % WORD).to_bytes(8, "big"))
    x = number((x * (2 * x + 1) % WORD).to_bytes(8, "big"))
    return x * FIRST % WORD


def bump(hash_: int, spare: int) -> int:
    return mix(hash_ + (spare + 1) * GOLDEN)


def check_factor(header: bytes) -> int:
    return mix(header[10]) | 1 if header[12] > 2 else GOLDEN


def fingerprint(hash_: int, spare: int, width: int, factor: int = GOLDEN) -> int:
    return ((hash_ ^ hash_ >> 32 ^ spare) * factor % WORD >> 32) % (1 << width)


def number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def cell(plane: bytes, width: int, index: int) -> int:
    at, bit = divmod(index * width, 8)
    return (number(plane[at : at + 9]) >> bit) % (1 << width)


def ceil(top: int, bottom: int) -> int:
    return -(-top // bottom)


class Sections:
    """Hands out the sections of a file in order."""

    def __init__(self, data: bytes) -> None:
        self.data, self.end = data, 128

    def take(self, length: int) -> bytes:
        start = ceil(self.end, 64) * 64 if length else self.end
        self.end = start + length
        return self.data[start : self.end]

    def plane(self, cells: int, width: int) -> bytes:
        return self.take(cells // 8 * width + 8 if width else 0)

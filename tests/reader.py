"""A second reader of fusefn files. It follows docs/format.md, and shares no code with the first."""

import struct
from functools import reduce
from operator import xor

import xxhash

FUNCTION, FILTER, MPHF, PHF, INDEX, LABELS = range(1, 7)
BYTES, U64, HEX = range(1, 4)
PAIRED = 2
GOLDEN = 0x9E3779B97F4A7C15
WORD = 2**64


def mix(x: int) -> int:
    x %= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB % WORD
    return x ^ x >> 31


def number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def plane_xor(plane: bytes, width: int, edge: list[int]) -> int:
    starts = (divmod(cell * width, 8) for cell in edge)
    return reduce(xor, (number(plane[at : at + 9]) >> bit for at, bit in starts)) % (1 << width)


class Reader:
    def __init__(self, data: bytes) -> None:
        if data[:10] != b"\x89FUSEFN\n\x01\x00" or data[12] != 1:
            raise ValueError("not a file of format version 1")
        checksums = (xxhash.xxh3_64_intdigest(data[128:]), xxhash.xxh3_64_intdigest(data[:120]))
        if struct.unpack_from("<QQ", data, 112) != checksums:
            raise ValueError("a checksum does not match")
        self.kind, self.span, _, self.key_type, self.value_bits, self.check_bits = data[10:16]
        seed, self.keys, listed, self.rows, label_bytes = struct.unpack_from("<5Q", data, 16)
        self.salt = mix(seed + GOLDEN)
        self.layers = [layer for layer in struct.iter_unpack("<IBBH", data[56:112]) if layer[0]]

        cells = sum((starts + self.span - 1) << log for starts, log, _, _ in self.layers)
        cells += (listed + 7) // 8 * 8
        lines = (cells + 247) // 248 if self.kind == MPHF else 0
        end = 128

        def section(length: int) -> bytes:
            nonlocal end
            start = (end + 63) // 64 * 64 if length else end
            end = start + length
            return data[start:end]

        def plane(width: int) -> bytes:
            return section(cells // 8 * width + 8 if width else 0)

        self.values = section(64 * lines) if lines else plane(self.value_bits)
        self.checks = plane(self.check_bits)
        self.groups = section(8 * ((lines + 255) // 256))
        self.thresholds = section(sum(layer[0] for layer in self.layers))
        self.listed = list(struct.iter_unpack("<QI", section(12 * listed)))
        ends = section(8 * self.rows if self.kind == LABELS else 0)
        self.label_ends = [0, *(word for (word,) in struct.iter_unpack("<Q", ends))]
        self.label_text = section(label_bytes)
        if end != len(data):
            raise ValueError("the file is not as long as its sections")

    def answer(self, key: bytes | int) -> bool | int | str | None:
        """True or False from a filter. From the other kinds, None means that the key is absent."""
        if isinstance(key, int):
            hash_, spare = mix(key % WORD ^ self.salt), 0
        else:
            wide = xxhash.xxh3_128_intdigest(key, seed=self.salt)
            hash_, spare = wide % WORD, wide // WORD % 2**32
        hash_, edge = self.find(hash_, spare)
        fingerprint = (hash_ ^ hash_ >> 32 ^ spare) * GOLDEN % WORD >> 32
        expected = fingerprint % (1 << self.check_bits)
        present = bool(edge) and plane_xor(self.checks, self.check_bits, edge) == expected
        if self.kind == FILTER:
            return present
        return self.value(edge) if present else None

    def find(self, hash_: int, spare: int) -> tuple[int, list[int]]:
        first_cell = first_start = 0
        for starts, segment_log, line_log, seed in self.layers:
            start, priority = hash_ * starts >> 64, (hash_ * starts >> 57) % 128
            if priority >= self.thresholds[first_start + start]:
                a, b = (hash_ * (mix((2 * seed + i) * GOLDEN) | 1) % WORD for i in (1, 2))
                fields = [a, a >> 16, a >> 32, a >> 48, b >> 16, b >> 32, b >> 48]
                edge = []
                for i in range(self.span):
                    base = first_cell + ((start + i) << segment_log)
                    if self.span == PAIRED:
                        x = fields[2 * i] % (1 << segment_log)
                        y = x ^ max(fields[2 * i + 1] % (1 << line_log), 1)
                        edge += [base + x, base + y]
                    else:
                        edge.append(base + fields[i] % (1 << segment_log))
                return hash_, edge
            hash_ = mix(hash_ + (spare + 1) * GOLDEN)
            first_cell += (starts + self.span - 1) << segment_log
            first_start += starts
        if (hash_, spare) in self.listed:
            return hash_, [first_cell + self.listed.index((hash_, spare))]
        return hash_, []

    def value(self, edge: list[int]) -> int | str:
        if self.kind == MPHF:
            owned = edge[sum(map(self.ranked_cell, edge)) % 3 % len(edge)]
            return min(self.rank(owned), int(self.keys) - 1)
        x = plane_xor(self.values, self.value_bits, edge)
        if self.kind == FUNCTION:
            return x
        if self.kind == PHF:
            return edge[min(x, len(edge) - 1)]
        row: int = min(x, self.rows - 1)
        if self.kind == INDEX:
            return row
        return self.label_text[self.label_ends[row] : self.label_ends[row + 1]].decode()

    def ranked_cell(self, cell: int) -> int:
        return self.values[cell // 124 * 32 + cell % 124 // 4] >> 2 * (cell % 4) & 3

    def rank(self, cell: int) -> int:
        line = cell // 248
        group, middle = 8 * (line // 256), 248 * line + 124
        count = self.values[64 * line + 31] | self.values[64 * line + 63] << 8
        between = sum(self.ranked_cell(i) > 0 for i in range(min(cell, middle), max(cell, middle)))
        at_middle = number(self.groups[group : group + 8]) + count
        return at_middle + between if cell >= middle else at_middle - between

"""Fuse graphs."""

import struct
from functools import reduce
from operator import xor

from .common import (
    GOLDEN,
    MPHF,
    PHF,
    WORD,
    Sections,
    bump,
    ceil,
    cell,
    check_factor,
    fingerprint,
    mix,
    number,
)

PAIRED = 2


def plane_xor(plane: bytes, width: int, edge: list[int]) -> int:
    return reduce(xor, (cell(plane, width, index) for index in edge))


class Fuse:
    def __init__(self, header: bytes, sections: Sections) -> None:
        self.kind, self.span, _, _, self.value_bits, self.check_bits = header[10:16]
        self.factor = check_factor(header)
        self.keys, listed = number(header[24:32]), number(header[32:40])
        self.layers = [layer for layer in struct.iter_unpack("<IBBH", header[56:112]) if layer[0]]

        cells = sum((starts + self.span - 1) << log for starts, log, _, _ in self.layers)
        cells += ceil(listed, 8) * 8
        lines = ceil(cells, 248) if self.kind == MPHF else 0
        self.values = sections.take(64 * lines) if lines else sections.plane(cells, self.value_bits)
        self.checks = sections.plane(cells, self.check_bits)
        self.groups = sections.take(8 * ceil(lines, 256))
        self.thresholds = sections.take(sum(layer[0] for layer in self.layers))
        self.listed = list(struct.iter_unpack("<QI", sections.take(12 * listed)))

    def number(self, hash_: int, spare: int) -> int | None:
        hash_, edge = self.find(hash_, spare)
        expected = fingerprint(hash_, spare, self.check_bits, self.factor)
        if not edge or plane_xor(self.checks, self.check_bits, edge) != expected:
            return None
        if self.kind == MPHF:
            owned = edge[sum(map(self.ranked_cell, edge)) % 3 % len(edge)]
            return min(self.rank(owned), self.keys - 1)
        x = plane_xor(self.values, self.value_bits, edge)
        return edge[min(x, len(edge) - 1)] if self.kind == PHF else x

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
            hash_ = bump(hash_, spare)
            first_cell += (starts + self.span - 1) << segment_log
            first_start += starts
        if (hash_, spare) in self.listed:
            return hash_, [first_cell + self.listed.index((hash_, spare))]
        return hash_, []

    def ranked_cell(self, index: int) -> int:
        return self.values[index // 124 * 32 + index % 124 // 4] >> 2 * (index % 4) & 3

    def rank(self, index: int) -> int:
        line = index // 248
        group, middle = 8 * (line // 256), 248 * line + 124
        count = self.values[64 * line + 31] | self.values[64 * line + 63] << 8
        between = sum(
            self.ranked_cell(i) > 0 for i in range(min(index, middle), max(index, middle))
        )
        at_middle = number(self.groups[group : group + 8]) + count
        return at_middle + between if index >= middle else at_middle - between

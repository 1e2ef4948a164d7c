"""Seed search."""

import struct
from dataclasses import dataclass
from itertools import pairwise

from .common import MPHF, Sections, bump, ceil, cell, check_factor, fingerprint, number


@dataclass
class Layer:
    keys: int
    word: int

    def __post_init__(self) -> None:
        self.bumped, self.is_ranked = self.word % 2**41, bool(self.word >> 63)
        crowd, slack = (self.word >> 41) % 512, (self.word >> 50) % 128
        self.rows = 1 << (self.word >> 57) % 64
        self.slots = max(self.keys + self.keys * slack // 128, 64 * self.rows)
        unit = 2 << max(self.keys.bit_length() - 14, 0)
        self.buckets = ceil(max(32 * self.keys // crowd, 1), unit) * unit
        self.step = (self.slots // self.rows - 63) * 2**22 // self.buckets

    def slot(self, hash_: int, seeds: bytes, seed_bits: int) -> int | None:
        bucket, low = hash_ * self.buckets >> 64, hash_ % 2**32
        seed = cell(seeds, seed_bits, bucket)
        if seed_bits == 8:
            place = ((low << 32 | low) >> 8 * (seed % 4)) + 8 * seed
        else:
            place = (low * (0x9E3779B9 + seed // 64 * 0x6659FD92) % 2**32 >> 21) + 32 * seed
        column = bucket * self.step >> 22
        return (32 * column + place % 2048) * self.rows // 32 if seed else None


class Seeds:
    def __init__(self, header: bytes, sections: Sections) -> None:
        self.minimal, self.check_bits = header[10] == MPHF, header[15]
        self.factor = check_factor(header)
        self.seed_bits = {8: 8, 9: 12}[header[11]]
        left, self.gap_log = number(header[24:32]), number(header[32:40])
        self.layers: list[Layer] = []
        for word in filter(None, struct.unpack("<7Q", header[56:112])):
            self.layers.append(Layer(left, word))
            left = self.layers[-1].bumped

        lengths, self.first_slots, holes, end = [0], [0], 0, 0
        for layer in self.layers:
            lengths.append(lengths[-1] + layer.buckets * self.seed_bits // 8)
            lengths.append(lengths[-1] + (ceil(layer.slots, 8) if layer.is_ranked else 0))
            self.first_slots.append(self.first_slots[-1] + ceil(layer.slots, 8) * 8)
            if self.has_holes(layer):
                holes, end = holes + layer.bumped, self.first_slots[-1]
        seeds = sections.take(lengths[-1])
        pieces = [seeds[start:stop] for start, stop in pairwise(lengths)]
        self.seeds, self.ranks = pieces[::2], pieces[1::2]
        self.checks = sections.plane(self.first_slots[-1], self.check_bits)
        groups = sections.take(5 * ceil(holes, 64) + ceil(holes * self.gap_log, 8))
        bits = sections.take(ceil(holes + (end >> self.gap_log), 8) if holes else 0)
        self.holes = self.decode_holes(groups, bits)
        self.listed = list(struct.iter_unpack("<QI", sections.take(12 * left)))

    def has_holes(self, layer: Layer) -> bool:
        return self.minimal and not layer.is_ranked

    def decode_holes(self, groups: bytes, bits: bytes) -> list[int]:
        holes: list[int] = []
        size = 5 + 8 * self.gap_log
        for index, bit in enumerate(at for at in range(8 * len(bits)) if cell(bits, 1, at)):
            group = groups[index // 64 * size :][:size]
            if index % 64 == 0 and number(group[:5]) != bit - index:
                raise ValueError("a group does not start at its first hole")
            holes.append((bit - index) << self.gap_log | cell(group[5:], self.gap_log, index % 64))
        return holes

    def number(self, hash_: int, spare: int, depth: int = 0) -> int | None:
        """The number of a key among those that come to the layer at this depth."""
        if depth == len(self.layers):
            return self.listed.index((hash_, spare)) if (hash_, spare) in self.listed else None
        layer, first = self.layers[depth], self.first_slots[depth]
        slot = layer.slot(hash_, self.seeds[depth], self.seed_bits)
        if slot is not None:
            expected = fingerprint(hash_, spare, self.check_bits, self.factor)
            if cell(self.checks, self.check_bits, first + slot) != expected:
                return None
            if not layer.is_ranked:
                return slot
            taken = number(self.ranks[depth])
            return (taken % (1 << slot)).bit_count() if taken >> slot & 1 else None
        later = self.number(bump(hash_, spare), spare, depth + 1)
        if later is None:
            return None
        if self.has_holes(layer):
            before = sum(each.bumped for each in self.layers[:depth] if self.has_holes(each))
            return self.holes[before + later] - first
        return later + (layer.keys - layer.bumped if layer.is_ranked else layer.slots)

"""Ribbons, plain and coded."""

import struct

from .common import FIRST, WORD, Sections, bump, ceil, check_factor, fingerprint, number

# For each length of band, how many starts of a bucket each threshold bumps. The last bumps all.
CUTS = {64: (0, 19, 42, 192), 128: (0, 28, 60, 512)}


def fold(x: int, factor: int) -> int:
    high, low = divmod(x * factor, WORD)
    return high ^ low


class Ribbon:
    def __init__(self, data: bytes, sections: Sections) -> None:
        self.value_bits, self.check_bits = data[14:16]
        self.keys, self.factor = number(data[24:32]), check_factor(data)
        self.shard_log, _, stages, entry_bytes, tabled = struct.unpack_from("<4BI", data, 32)
        cell_bytes, threshold_bytes, listed = struct.unpack_from("<3Q", data, 56)
        self.ribbons = (self.check_bits > 0) + (stages or self.value_bits > 0)
        lengths = [
            threshold_bytes,
            32 * self.ribbons << self.shard_log,
            32 * stages,
            tabled * entry_bytes + 8 if stages else 0,
            12 * listed,
            8 * listed,
        ]
        self.cells, rest = sections.take(cell_bytes), sections.take(sum(lengths))
        self.thresholds, self.directory, records, table, signatures, values = (
            rest[sum(lengths[:part]) :][:length] for part, length in enumerate(lengths)
        )
        self.stages = list(struct.iter_unpack("<2Q2IB?6x", records))
        self.table = [number(table[i * entry_bytes : (i + 1) * entry_bytes]) for i in range(tabled)]
        self.listed: dict[tuple[int, ...], int] = {
            signature: number(values[8 * i : 8 * i + 8])
            for i, signature in enumerate(struct.iter_unpack("<QI", signatures))
        }

    def number(self, hash_: int, spare: int) -> int | None:
        if not self.keys:
            return None
        listed, first = self.listed.get((bump(hash_, spare), spare)), int(self.check_bits > 0)
        if self.check_bits:
            bits = self.read(0, self.check_bits, self.check_bits == 1, hash_, spare)
            if listed is None and bits != fingerprint(hash_, spare, self.check_bits, self.factor):
                return None
        if listed is not None or not self.value_bits:
            return listed or 0
        if self.stages:
            return self.decode(first, hash_, spare) % (1 << self.value_bits)
        return self.read(first, self.value_bits, self.value_bits == 1, hash_, spare) or 0

    def decode(self, first: int, hash_: int, spare: int) -> int:
        x = 0
        for ribbon, stage in enumerate(self.stages, first):
            last_leaf, offset, tabled, table_at, top_bit, is_filter = stage
            digit = self.read(ribbon, top_bit + 1, False, hash_, spare)
            if is_filter:
                if digit != fingerprint(hash_, spare, top_bit + 1):
                    return int(offset)
                continue
            x = 0 if digit is None else x << top_bit + 1 | digit
            if x <= last_leaf:
                return int(self.table[table_at + x] if x < tabled else x + offset)
            x -= last_leaf + 1
        raise ValueError("the last stage must end every query")

    def read(self, ribbon: int, width: int, is_long: bool, hash_: int, spare: int) -> int | None:
        """The bits that one ribbon has for a key, or None if every layer bumps it."""
        length, shard = 128 if is_long else 64, hash_ >> 64 - self.shard_log
        cuts, entry = CUTS[length], 32 * (shard * self.ribbons + ribbon)
        cells_at, thresholds_at, *layers = struct.unpack_from("<2Q4I", self.directory, entry)
        for starts in filter(None, layers):
            placing = (hash_ << self.shard_log | hash_ >> 64 - self.shard_log) % WORD
            start = (placing >> 32) * starts >> 32
            bucket, offset = divmod(start, cuts[3])
            if offset >= cuts[self.thresholds[thresholds_at + bucket // 4] >> bucket % 4 * 2 & 3]:
                band = fold(placing, FIRST) | 1 | fold(placing, 0x94D049BB133111EB) << 64
                return self.xor(cells_at, width, band % (1 << length) << start % 32, start // 32)
            hash_ = bump(hash_, spare)
            cells_at += (starts + length) // 8 * width
            thresholds_at += ceil(starts, 4 * cuts[3])
        return None

    def xor(self, cells_at: int, width: int, cells: int, block: int) -> int:
        """`cells` has a bit for each cell, from the first of this block on."""
        value = 0
        while cells:
            words = struct.unpack_from(f"<{width}I", self.cells, cells_at + 4 * width * block)
            for bit, word in enumerate(words):
                value ^= (word & cells).bit_count() % 2 << bit
            cells, block = cells >> 32, block + 1
        return value

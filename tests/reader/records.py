"""The records and the slots of a map."""

from collections.abc import Iterator

from .common import ceil, cell, fingerprint


def slot_bytes(keys: int, record_bytes: int) -> int:
    return ceil(keys, 8) * slot_bits(record_bytes) + 8


def slot_bits(record_bytes: int) -> int:
    return max(record_bytes.bit_length(), 1) + 5


class Records:
    def __init__(self, records: bytes, slots: bytes) -> None:
        self.records, self.slots = records, slots

    def value(self, key: bytes, x: int, hash_: int, spare: int) -> bytes | None:
        start, check = divmod(cell(self.slots, slot_bits(len(self.records)), x), 32)
        if check != fingerprint(hash_, spare, 5):
            return None
        stored, value, _ = self.record(start)
        return value if stored == key else None

    def record(self, at: int) -> tuple[bytes, bytes, int]:
        key_length, at = self.length(at)
        value_length, at = self.length(at)
        middle, end = at + key_length, at + key_length + value_length
        return self.records[at:middle], self.records[middle:end], end

    def length(self, at: int) -> tuple[int, int]:
        if self.records[at] < 128:
            return self.records[at], at + 1
        higher, end = self.length(at + 1)
        return self.records[at] - 128 + 128 * higher, end

    def __iter__(self) -> Iterator[tuple[bytes, bytes]]:
        at = 0
        while at < len(self.records):
            key, value, at = self.record(at)
            yield key, value

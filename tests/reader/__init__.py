"""A second reader of fusefn files. It follows docs/format.md, and shares no code with the first."""

import struct

import xxhash

from .common import BYTES, FILTER, GOLDEN, HEX, INDEX, LABELS, U64, WORD, Sections, mix, stir
from .fuse import Fuse
from .ribbon import Ribbon
from .seeds import Seeds

__all__ = ["BYTES", "HEX", "U64", "Reader"]


class Reader:
    def __init__(self, data: bytes) -> None:
        if data[:10] != b"\x89FUSEFN\n\x01\x00":
            raise ValueError("not a file of format version 1")
        checksums = (xxhash.xxh3_64_intdigest(data[128:]), xxhash.xxh3_64_intdigest(data[:120]))
        if struct.unpack_from("<QQ", data, 112) != checksums:
            raise ValueError("a checksum does not match")
        self.kind, layout, hash_id, self.key_type = data[10:14]
        seed, _, _, self.rows, label_bytes = struct.unpack_from("<5Q", data, 16)
        self.salt, self.mixer = mix(seed + GOLDEN), {1: mix, 2: stir}[hash_id]

        sections = Sections(data)
        construction = Ribbon if layout >= 10 else Seeds if layout >= 8 else Fuse
        self.construction: Fuse | Seeds | Ribbon = construction(data, sections)
        ends = sections.take(8 * self.rows if self.kind == LABELS else 0)
        self.label_ends = [0, *(word for (word,) in struct.iter_unpack("<Q", ends))]
        self.label_text = sections.take(label_bytes)
        if sections.end != len(data):
            raise ValueError("the file is not as long as its sections")

    def answer(self, key: bytes | int) -> bool | int | str | None:
        """True or False from a filter. From the other kinds, None means that the key is absent."""
        if isinstance(key, int):
            hash_, spare = self.mixer(key % WORD ^ self.salt), 0
        else:
            wide = xxhash.xxh3_128_intdigest(key, seed=self.salt)
            hash_, spare = wide % WORD, wide // WORD % 2**32
        x = self.construction.number(hash_, spare)
        if self.kind == FILTER:
            return x is not None
        if x is None or self.kind not in (INDEX, LABELS):
            return x
        row: int = min(x, self.rows - 1)
        if self.kind == INDEX:
            return row
        return self.label_text[self.label_ends[row] : self.label_ends[row + 1]].decode()

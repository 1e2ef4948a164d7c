"""A second reader of fusefn files. It follows docs/format.md, and shares no code with the first."""

import copy
import struct
from collections.abc import Sequence

import xxhash

from . import common
from .common import BYTES, FILTER, GOLDEN, HEX, INDEX, LABELS, MAP, U64, WORD, Sections, mix, stir
from .fuse import Fuse
from .records import Records, slot_bytes
from .ribbon import Ribbon
from .seeds import Seeds
from .trailer import Trailer

__all__ = ["BYTES", "HEX", "U64", "Reader"]

Answer = bool | int | float | str | bytes | tuple[bytes | None, ...] | None


class Reader:
    def __init__(self, data: bytes) -> None:
        if data[:10] not in (b"\x89FUSEFN\n\x01\x00", b"\x89FUSEFN\n\x02\x00"):
            raise ValueError("not a file of format version 1 or 2")
        checksums = (xxhash.xxh3_64_intdigest(data[128:]), xxhash.xxh3_64_intdigest(data[:120]))
        if struct.unpack_from("<QQ", data, 112) != checksums:
            raise ValueError("a checksum does not match")
        # Without its trailer, and the length of that, a file is laid out as in version 1.
        end = len(data) - int.from_bytes(data[30:32], "little")
        self.trailer, data = Trailer(data[end:]), data[:30] + bytes(2) + data[32:end]
        self.kind, layout, hash_id, self.key_type = data[10:14]
        self.kmer = max(self.key_type - common.KMER, 0)
        seed, keys, _, self.rows, self.extra = struct.unpack_from("<5Q", data, 16)
        self.salt, self.mixer = mix(seed + GOLDEN), {1: mix, 2: stir, 3: mix, 4: stir}[hash_id]

        self.always_answers = keys > 0 and data[15] == 0 and self.kind != MAP

        sections = Sections(data)
        records = sections.take(self.extra if self.kind == MAP else 0)
        # A map has the sections of a minimal perfect hash.
        if self.kind == MAP:
            data = data[:10] + bytes([common.MPHF]) + data[11:]
        construction = Ribbon if layout >= 10 else Seeds if layout >= 8 else Fuse
        self.construction: Fuse | Seeds | Ribbon = construction(data, sections)
        ends = sections.take(8 * self.rows if self.kind == LABELS else 0)
        self.label_ends = [0, *(word for (word,) in struct.iter_unpack("<Q", ends))]
        self.label_text = sections.take(self.extra if self.kind == LABELS else 0)
        slots = sections.take(slot_bytes(keys, self.extra) if self.kind == MAP else 0)
        self.records = Records(records, slots)
        if sections.end != len(data):
            raise ValueError("the file is not as long as its sections")

    def signature(self, key: bytes | int) -> tuple[int, int]:
        salt = self.salt
        if self.kmer and isinstance(key, bytes):
            if len(key) == self.kmer and not key.upper().strip(b"ACGT"):
                tables = (bytes.maketrans(b"ACGT", digits) for digits in (b"0123", b"3210"))
                forward, complement = map(key.upper().translate, tables)
                packed = min(int(forward, 4), int(complement[::-1], 4))
                key = packed if self.kmer <= 32 else packed.to_bytes(16, "big")
            else:
                salt = WORD - 1 - salt
        if isinstance(key, int) and self.key_type == common.HASHED:
            return key * (salt | 1) % WORD, 0
        if isinstance(key, int):
            return self.mixer(key % WORD ^ salt), 0
        wide = xxhash.xxh3_128_intdigest(key, seed=salt)
        return wide % WORD, wide // WORD % 2**32

    def key_set_of(self, keys: Sequence[bytes | int]) -> int:
        """The fingerprint that distinct keys have under this file's seed and key type."""
        stirring = copy.copy(self)
        stirring.mixer = stir
        terms = [stirring.signature(key)[0] for key in keys]
        total = sum(map(stir, terms) if self.key_type == common.HASHED else terms)
        return xxhash.xxh3_64_intdigest(struct.pack("<QQ", total % WORD, len(keys)))

    def answer(self, key: bytes | int) -> Answer:
        """True or False from a filter. From the other kinds, None means that the key is absent."""
        hash_, spare = self.signature(key)
        x = self.construction.number(hash_, spare)
        if x is None and self.always_answers:
            x = 0
        if self.kind == FILTER:
            return x is not None
        if x is not None and self.kind == MAP:
            stored = (key % WORD).to_bytes(8, "little") if isinstance(key, int) else key
            value = self.records.value(stored, x, hash_, spare)
            has_columns = value is not None and self.trailer.columns
            return tuple(self.trailer.split(value or b"")) if has_columns else value
        if x is not None and self.kind == common.INT:
            return int((x + self.extra + WORD // 2) % WORD - WORD // 2)
        if x is not None and self.kind in (common.FLOAT32, common.FLOAT64):
            code = "<f" if self.kind == common.FLOAT32 else "<d"
            return float(struct.unpack_from(code, x.to_bytes(8, "little"))[0])
        if x is None or self.kind not in (INDEX, LABELS):
            return x
        row: int = min(x, self.rows - 1)
        if self.kind == INDEX:
            return row
        return self.label_text[self.label_ends[row] : self.label_ends[row + 1]].decode()

"""What all kinds share: files, sizes and pickling."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ._build import Path
from ._native import FormatError, Image, _Answering, _Held


@dataclass(frozen=True, kw_only=True)
class Info:
    """What a file's header says."""

    kind: str
    key_type: str
    keys: int
    bytes: int
    bits_per_key: float | None
    bits: int
    check_bits: int
    range: int | None
    layout: str
    layers: int
    seed: int
    format_version: int
    # Of the values, in bits a key, and the file's size over that. Only the compact profile counts.
    entropy: float | None = None
    over_entropy: float | None = None
    # The number of bases in a key, if they are k-mers.
    kmer: int | None = None


class Structure(_Held):
    """A structure of any kind. Get one from a `build`, from `open` or from `load`.

    `key in structure` is True for every key of the set, and for a few others. It needs a filter or
    check bits, unless it is a map.
    """

    _kind: ClassVar[str] = ""
    _classes: ClassVar[dict[str, type["Structure"]]] = {}
    _info: Info

    # The keys are not stored. Without this, Python would iterate by asking for 0, 1, 2 and so on.
    __iter__ = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._classes.setdefault(cls._kind, cls)

    def __new__(cls, *args: object, **kwargs: object) -> Self:
        raise TypeError(f"use {cls.__name__}.build(...) or fusefn.open(path)")

    @classmethod
    def _of(cls, image: Image, name: Path = "the data") -> Self:
        info = Info(**image.info())
        if cls._kind not in ("", info.kind):
            raise FormatError(f"{name}: its kind is {info.kind}, not {cls._kind}")
        kind: Any = cls if cls._kind else cls._classes[info.kind]
        base: Any = _Answering if issubclass(kind, _Answering) else _Held
        structure = base.__new__(kind, image)
        structure._info = info
        return structure  # type: ignore[no-any-return]

    @classmethod
    def open(
        cls, path: Path, *, populate: bool = False, random: bool = False, lock: bool = False
    ) -> Self:
        """Maps a file in constant time, and checks only its header; `verify` checks the rest.

        No one may write to the file or shorten it while it is open. Replacing it is fine, as `save`
        and the program do. `populate` reads it all now, `random` reads no page before it is needed,
        and `lock` keeps it in memory.
        """
        return cls._of(Image.open(path, populate, random, lock), path)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Reads a file into memory, and checks all of it."""
        return cls._of(Image.load(path), path)

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> Self:
        """Copies the bytes of a file, and checks all of them."""
        return cls._of(
            Image.from_bytes(data if type(data) is bytes else memoryview(data).tobytes())
        )

    def to_bytes(self) -> bytes:
        """The bytes of its file."""
        return self._image.to_bytes()

    def save(self, path: Path) -> None:
        """Writes the file. After a failure, `path` has its old content or all of the new."""
        self._image.save(path)

    def verify(self) -> None:
        """Reads every byte, and raises FormatError unless they match the checksum."""
        self._image.verify()

    @property
    def info(self) -> Info:
        return self._info

    def __len__(self) -> int:
        return self._info.keys

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        info = self._info
        return f"<fusefn.{type(self).__name__}: {info.keys} keys, {info.bytes} bytes>"

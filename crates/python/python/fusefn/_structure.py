"""What all kinds share: files, sizes and pickling."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Self

from ._build import Path, warn
from ._columns import Many
from ._native import FormatError, Image, _Answering, _Held

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True, kw_only=True)
class Info:
    """What a file says of itself."""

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
    # Sixteen hexadecimal digits that stand for all bytes of the file.
    checksum: str = ""
    # The same for its keys and seed, whatever its kind. None in a file from release 0.2 or before.
    key_set: str | None = None
    # What its build was given as `meta`, and a map's as `columns`.
    meta: dict[str, str] = field(default_factory=dict, hash=False)
    columns: tuple[str, ...] = ()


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

    def _refuse_sequence(self, *args: object, **kwargs: object) -> NoReturn:
        """It has a length and takes an index, so NumPy and others would take it for a sequence."""
        name = type(self).__name__
        raise TypeError(f"a {name} is not a sequence or an array: to ask it keys, use get_many")

    __array__ = __reversed__ = _refuse_sequence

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
        cls,
        path: Path,
        *,
        verify: bool | None = None,
        populate: bool = False,
        random: bool = False,
        lock: bool = False,
    ) -> Self:
        """Opens a file, and checks its checksum. One of over 32 MiB is mapped.

        No one may write to a mapped file or shorten it. Replacing it is fine, as `save` and the
        program do. `populate` reads it all now, and `lock` keeps it in memory. For a file that is
        larger than memory, `verify=False` checks only its header. `random` implies that, and reads
        no page before it is needed.
        """
        verify = not random if verify is None else verify
        return cls._of(Image.open(path, populate, random, lock, verify), path)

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

    def lookup(self, keys: Many) -> "pa.Array":
        """The answer for each key as an Arrow array, with a null for a null key or an absent one.

        It takes what `get_many` takes, with nulls too, and needs pyarrow. Without check bits, a key
        outside the set gets an arbitrary answer. A filter says False for an absent key.
        """
        return self._arrow_lookup(keys)

    @cached_property
    def _arrow_lookup(self) -> Callable[[Many], Any]:
        try:
            from ._lookup import Lookup
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("lookup needs pyarrow: pip install pyarrow") from error
        return Lookup(self._image)

    def to_bytes(self) -> bytes:
        """The bytes of its file."""
        return self._image.to_bytes()

    def save(self, path: Path) -> None:
        """Writes the file. After a failure, `path` has its old content or all of the new.

        It replaces only a fusefn file or an empty one, and never a read-only one.
        """
        warn(self._image.save(path), 1)

    def verify(self) -> None:
        """Reads every byte, and raises FormatError unless they match the checksum."""
        self._image.verify()

    @property
    def info(self) -> Info:
        return self._info

    def __len__(self) -> int:
        # `random.choice` takes the length and then asks for any number below it. No protocol lets
        # an object refuse that, so the caller is looked at.
        if sys._getframe(1).f_globals.get("__name__") == "random":
            self._refuse_sequence()
        return self._info.keys

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        info = self._info
        return f"<fusefn.{type(self).__name__}: {info.keys} keys, {info.bytes} bytes>"

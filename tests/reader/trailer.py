"""The trailer, and values of several columns."""

from .records import Records


class Trailer:
    def __init__(self, data: bytes) -> None:
        self.key_set = int.from_bytes(data[:8], "little") if data else None
        self.columns: list[str] = []
        self.meta: dict[str, str] = {}
        for name, value in Records(data[8:], b""):
            if name:
                self.meta[name.decode()] = value.decode()
            else:
                self.columns.append(value.decode())

    def split(self, value: bytes) -> list[bytes | None]:
        """The columns of a value in a map that has names for them."""
        parts = value.split(b"\t")
        if len(parts) == len(self.columns):
            return [part or None for part in parts]
        columns: list[bytes | None] = []
        for digits in parts[-1].split(b","):
            length = int(digits or 0)
            columns.append(value[:length] if digits else None)
            value = value[length + 1 :]
        return columns

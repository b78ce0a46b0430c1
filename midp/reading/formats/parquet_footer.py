"""What a Parquet file says of its own size, read without decoding any of its data.

The footer is in Thrift's compact protocol. It may be false, so the limits are also held while
the data is decoded.
"""

import io
from typing import Any, NamedTuple

# A longer one is not parsed here, since its objects would take many times its size.
LONGEST_FOOTER = 128 * 1024

# The numbers of the fields in parquet.thrift: of the file, and then of a row group.
_ROWS, _ROW_GROUPS = 3, 4
_COLUMNS, _UNPACKED_BYTES = 1, 2

# Thrift's codes for types.
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET = range(1, 11)
_STRUCT = 12
_LONG_LIST = 15  # Its length follows.


class DeclaredSize(NamedTuple):
    """The size that a Parquet file's footer gives."""

    rows: int
    columns: int
    unpacked_bytes: int


def declared_size(content: bytes) -> DeclaredSize | None:
    """Return the size that a file declares, or None if its footer is damaged or very long."""
    length = int.from_bytes(content[-8:-4], "little")
    if length > LONGEST_FOOTER:
        return None
    try:
        footer = _Reader(content[-8 - length : -8]).struct()
        groups = footer[_ROW_GROUPS]
        return DeclaredSize(
            rows=max(footer[_ROWS], 0),
            columns=max((len(group[_COLUMNS]) for group in groups), default=0),
            unpacked_bytes=sum(max(group[_UNPACKED_BYTES], 0) for group in groups),
        )
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError):
        return None


class _Reader:
    """Reads Thrift's compact protocol. Running out of bytes raises IndexError."""

    def __init__(self, data: bytes) -> None:
        self._stream = io.BytesIO(data)

    def struct(self) -> dict[int, Any]:
        """Read a struct, and return its fields by number. The file decides their types."""
        fields: dict[int, Any] = {}
        number = 0
        while header := self._byte():
            step, kind = divmod(header, 16)
            number = number + step if step else self._signed()
            # A field's flag is in its header, and has no byte of its own.
            fields[number] = None if kind in (_TRUE, _FALSE) else self._value(kind)
        return fields

    def _value(self, kind: int) -> object:
        """Read a whole number, a list or a struct. Pass over anything else, and return None."""
        if kind in (_I16, _I32, _I64):
            return self._signed()
        if kind == _STRUCT:
            return self.struct()
        if kind in (_LIST, _SET):
            count, item_kind = divmod(self._byte(), 16)
            if count == _LONG_LIST:
                count = self._unsigned()
            return [self._value(item_kind) for _ in range(count)]
        if kind in (_TRUE, _FALSE, _BYTE):
            self._byte()
        elif kind == _DOUBLE:
            for _ in range(8):
                self._byte()
        elif kind == _BINARY:
            self._stream.read(self._unsigned())
        else:
            raise ValueError("Parquet uses no other type.")
        return None

    def _byte(self) -> int:
        return self._stream.read(1)[0]

    def _unsigned(self) -> int:
        """Read a varint: seven bits to a byte, lowest first."""
        value = 0
        for shift in range(0, 70, 7):
            has_more, bits = divmod(self._byte(), 128)
            value |= bits << shift
            if not has_more:
                return value
        raise ValueError("The number is too long.")

    def _signed(self) -> int:
        """Read a zigzag varint, in which 0, 1, 2, 3 stand for 0, -1, 1, -2."""
        size, is_negative = divmod(self._unsigned(), 2)
        return -size - 1 if is_negative else size

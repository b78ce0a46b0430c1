"""A column's cells, held so that a million rows take less room than their file."""

import zlib
from collections.abc import Iterator, Sequence, Set
from itertools import chain

BLOCK = 1000
_SEPARATOR = "\0"  # Text that holds one is refused as binary.
_UNCOMPRESSED_BLOCKS = 100  # Past these, room matters more than the time that packing takes.

_Block = Sequence[str] | str | bytes


class CellStore:
    """One column's cells, in blocks that are joined into one text and, if many, compressed.

    Every block but the last has BLOCK cells. In a `typed` store a cell can be a Number, so the
    blocks are not joined: that would lose the type.
    """

    def __init__(self, *, typed: bool) -> None:
        self.typed = typed
        self._blocks: list[_Block] = []
        self._last_unpacked: tuple[int, Sequence[str]] = (-1, ())  # Its number and cells.

    def add(self, block: Sequence[str]) -> None:
        """Append a block of cells. Only the last may have fewer than BLOCK."""
        if self.typed:
            self._blocks.append(block)
        elif len(self._blocks) < _UNCOMPRESSED_BLOCKS:
            self._blocks.append(_SEPARATOR.join(block))
        else:
            self._blocks.append(zlib.compress(_SEPARATOR.join(block).encode(), 1))

    def blocks(self) -> Iterator[Sequence[str]]:
        return map(_unpacked, self._blocks)

    def texts(self) -> Iterator[str]:
        """Yield each block as one text with a NUL before every cell, for a pattern to search."""
        for block in self._blocks:
            yield _SEPARATOR + (_SEPARATOR.join(_unpacked(block)) if self.typed else _text(block))

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.blocks())

    def __getitem__(self, index: int) -> str:
        number, offset = divmod(index, BLOCK)
        if self._last_unpacked[0] != number:
            self._last_unpacked = number, _unpacked(self._blocks[number])
        return self._last_unpacked[1][offset]

    def drop(self, indexes: Set[int]) -> None:
        """Remove the cells at these indexes, of which there must be at least one."""
        first = min(indexes) // BLOCK
        later, waiting = self._blocks[first:], []
        del self._blocks[first:]
        for number, block in enumerate(later, start=first):
            cells = enumerate(_unpacked(block), start=number * BLOCK)
            waiting += [cell for index, cell in cells if index not in indexes]
            if len(waiting) >= BLOCK:
                self.add(waiting[:BLOCK])
                del waiting[:BLOCK]
        if waiting:
            self.add(waiting)
        self._last_unpacked = (-1, ())


def _unpacked(block: _Block) -> Sequence[str]:
    return _text(block).split(_SEPARATOR) if isinstance(block, str | bytes) else block


def _text(block: _Block) -> str:
    return zlib.decompress(block).decode() if isinstance(block, bytes) else str(block)

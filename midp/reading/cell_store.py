"""A column's cells, held so that a million rows take less room than their file."""

import zlib
from collections.abc import Iterator, Sequence, Set
from itertools import chain

BLOCK = 1000
_BETWEEN = "\0"  # Text that holds one is refused as binary.
_PLAIN_BLOCKS = 100  # Past these, room matters more than the time that packing takes.

_Block = Sequence[str] | str | bytes


class CellStore:
    """Every block but the last has BLOCK cells. Typed cells stay in lists, to keep their type."""

    def __init__(self, *, typed: bool) -> None:
        self.typed = typed
        self._blocks: list[_Block] = []
        self._open: tuple[int, Sequence[str]] = (-1, ())

    def add(self, block: Sequence[str]) -> None:
        if self.typed:
            self._blocks.append(block)
        elif len(self._blocks) < _PLAIN_BLOCKS:
            self._blocks.append(_BETWEEN.join(block))
        else:
            self._blocks.append(zlib.compress(_BETWEEN.join(block).encode(), 1))

    def blocks(self) -> Iterator[Sequence[str]]:
        return map(_unpacked, self._blocks)

    def texts(self) -> Iterator[str]:
        """Each block as one text with a zero before every cell, for a pattern to search."""
        for block in self._blocks:
            yield _BETWEEN + (_BETWEEN.join(_unpacked(block)) if self.typed else _text(block))

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.blocks())

    def __getitem__(self, index: int) -> str:
        number, offset = divmod(index, BLOCK)
        if self._open[0] != number:
            self._open = number, _unpacked(self._blocks[number])
        return self._open[1][offset]

    def drop(self, indexes: Set[int]) -> None:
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
        self._open = (-1, ())


def _unpacked(block: _Block) -> Sequence[str]:
    return _text(block).split(_BETWEEN) if isinstance(block, str | bytes) else block


def _text(block: _Block) -> str:
    return zlib.decompress(block).decode() if isinstance(block, bytes) else str(block)

"""Names for a model that has none. A million of them as strings would outweigh its numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuqp.arrays import Array


@dataclass(frozen=True)
class Numbered(Sequence[str]):
    """A letter and each number below `size`."""

    letter: str
    size: int

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[str]:
        return (f"{self.letter}{number}" for number in range(self.size))

    def __getitem__(self, index: Any) -> Any:
        numbers = range(self.size)[index]
        if isinstance(numbers, range):
            return [f"{self.letter}{number}" for number in numbers]
        return f"{self.letter}{numbers}"


def as_array(names: Sequence[str]) -> Array:
    """The names as a NumPy array of strings."""
    if not isinstance(names, Numbered):
        return np.array(names, str)
    width = len(str(names.size - 1))
    codes = np.zeros((names.size, 1 + width), np.uint32)
    codes[:, 0] = ord(names.letter)
    for digits in range(1, width + 1):
        first = 10 ** (digits - 1) if digits > 1 else 0
        numbers = np.arange(first, min(10**digits, names.size), dtype=np.uint32)
        for place in range(digits, 0, -1):
            numbers, last_digit = np.divmod(numbers, 10)
            codes[first : first + len(numbers), place] = ord("0") + last_digit
    return codes.view(f"U{1 + width}").ravel()

"""All components' dense solutions in one vector, so that no work is done for each of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Ints, is_sparse, module_of, starts_of, to_host


class Layout(NamedTuple):
    """Where each component's solution stands in the vector, and what it is to the user."""

    starts: Ints
    shapes: tuple[tuple[int, ...], ...]  # one for all, or one for each; (-1,) is a vector
    dtype: np.dtype[Any] = np.dtype(np.float64)
    xp: ModuleType = np

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.starts) - 1

    def shape_of(self, component: int) -> tuple[int, ...]:
        return self.shapes[component if len(self.shapes) > 1 else 0]


@dataclass(frozen=True)
class Stacked(Sequence[Any]):
    """All components' solutions in one vector, which reads as a sequence of them."""

    flat: Array
    layout: Layout

    def __len__(self) -> int:
        return self.layout.count

    def __getitem__(self, component: Any) -> Array:
        first, end = self.layout.starts[component], self.layout.starts[component + 1]
        return self.flat[first:end].reshape(self.layout.shape_of(component))

    def part(self, first: int, last: int) -> "Span":
        """Some components' solutions.

        On the host they are copied, so that they do not keep the others in memory; on a device that
        would cost a launch.
        """
        flat = self.flat[self.layout.starts[first] : self.layout.starts[last]]
        is_copied = module_of(flat) is np and last - first < len(self)
        return Span(flat.copy() if is_copied else flat, self.layout, range(first, last))


@dataclass(frozen=True, eq=False)
class Span(Mapping[int, Array]):
    """The solutions of neighbouring components, by component."""

    flat: Array
    layout: Layout
    components: range

    def __len__(self) -> int:
        return len(self.components)

    def __iter__(self) -> Iterator[int]:
        return iter(self.components)

    def __getitem__(self, component: int) -> Array:
        if component not in self.components:
            raise KeyError(component)
        starts = self.layout.starts
        first, end = starts[component : component + 2] - starts[self.components.start]
        return self.flat[first:end].reshape(self.layout.shape_of(component))


def stacked(solutions: Sequence[Any]) -> Stacked | None:
    """Join solutions in one vector, or return None if any is sparse or unknown."""
    if isinstance(solutions, Stacked):
        return solutions
    if any(one is None or is_sparse(one) for one in solutions):
        return None
    xp = module_of(solutions[0])
    flat = xp.concatenate(
        [xp.asarray(one if xp is not np else to_host(one)).ravel() for one in solutions]
    )
    starts = starts_of([one.size for one in solutions])
    return Stacked(flat, Layout(starts, tuple(one.shape for one in solutions), flat.dtype, xp))


def of_array(array: Array) -> Stacked:
    """Copy an array whose first axis counts the components."""
    starts = np.arange(len(array) + 1) * (array.size // len(array))
    return Stacked(
        array.flatten(), Layout(starts, (array.shape[1:],), array.dtype, module_of(array))
    )


@dataclass(frozen=True)
class PackedSolutions(Sequence[Any]):
    """The solution that goes with each cut, for that cut's one component.

    They are kept as the rows of a CSR matrix.
    """

    points: Any
    owners: Ints
    layout: Layout

    def __len__(self) -> int:
        return len(self.owners)

    def __getitem__(self, cut: Any) -> Any:
        layout = self.layout
        component = int(self.owners[cut])
        first, end = layout.starts[component : component + 2]
        entries = slice(*self.points.indptr[cut : cut + 2])
        solution = np.zeros(end - first, layout.dtype)
        solution[self.points.indices[entries] - first] = self.points.data[entries]
        return {component: layout.xp.asarray(solution.reshape(layout.shape_of(component)))}

    def subset(self, chosen: Ints) -> "PackedSolutions":
        return PackedSolutions(self.points[chosen], self.owners[chosen], self.layout)

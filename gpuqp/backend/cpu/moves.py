"""Variables that cross the split."""

from gpuqp.arrays import Floats
from gpuqp.backend import tables
from gpuqp.backend.base import Box, Moves, Step
from gpuqp.compiled.jit import hot_kernel


@hot_kernel
def list_moves(step: Step, moves: Moves) -> None:
    count = 0
    for j in range(len(step.verdicts)):
        if step.verdicts[j] != tables.STAYS:
            free = step.verdicts[j] == tables.FREE
            moves.columns[count] = j
            moves.free[count] = free
            moves.held[count] = 0.0 if free else step.d[j]
            count += 1


@hot_kernel
def complete_table(moves: Moves, box: Box, table: Floats) -> None:
    """Scale the gathered columns of `Backend.read_moves`, and write their SIGN and SHIFT."""
    for c, j in enumerate(moves.columns):
        entries = table[c, tables.ENTRIES :]
        for i in range(len(entries)):
            entries[i] *= box.scale[j]
        table[c, tables.SIGN] = int(moves.free[c]) - int(box.free[j])
        table[c, tables.SHIFT] = moves.held[c] - box.held[j]

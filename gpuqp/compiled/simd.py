"""The inner loops that the CPU backend and the host solver share.

Each loop counts from zero over whole slices, which is the form that LLVM vectorises.
"""

from gpuqp.arrays import Array, Floats
from gpuqp.compiled.jit import step, vectorised


@vectorised
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@vectorised
def dot_four(x: Floats, rows: tuple[Array, ...]) -> tuple[float, ...]:
    """Four rows at once: one load of x serves all, and four streams fill the memory bus."""
    a, b, c, d = rows
    xa = xb = xc = xd = 0.0
    for j in range(len(x)):
        xa += x[j] * a[j]
        xb += x[j] * b[j]
        xc += x[j] * c[j]
        xd += x[j] * d[j]
    return xa, xb, xc, xd


@vectorised
def add_one(out: Floats, weight: float, row: Floats) -> None:
    for j in range(len(out)):
        out[j] += weight * row[j]


@vectorised
def add_four(out: Floats, weights: tuple[float, ...], rows: tuple[Array, ...]) -> None:
    wa, wb, wc, wd = weights
    a, b, c, d = rows
    for j in range(len(out)):
        out[j] += wa * a[j] + wb * b[j] + wc * c[j] + wd * d[j]


@step
def fill(out: Array, value: float) -> None:
    for j in range(len(out)):
        out[j] = value


@step
def add_rows(out: Floats, weights: Floats, matrix: Floats, first_column: int) -> None:
    """out += weights @ matrix[:, first_column:], reading only the rows that have a weight."""
    a = b = c = waiting = 0
    for i in range(len(weights)):
        if weights[i] == 0.0:
            continue
        waiting += 1
        if waiting == 4:
            rows = (
                matrix[a, first_column:],
                matrix[b, first_column:],
                matrix[c, first_column:],
                matrix[i, first_column:],
            )
            add_four(out, (weights[a], weights[b], weights[c], weights[i]), rows)
            waiting = 0
        a = b
        b = c
        c = i
    for _ in range(waiting):
        add_one(out, weights[c], matrix[c, first_column:])
        b, c = a, b

"""Ask the oracle whether a valley is one.

With fewer cuts than variables, a direction can be thin because the run has not looked along it.
A true valley is still thin far out, where its slope would have gained the tolerance.
"""

from gpuqp.bundle.method.iteration import Method
from gpuqp.bundle.oracle.calls import Reply
from gpuqp.bundle.stopping.valleys import Valleys

_MOST_PROBES = 3  # oracle calls, along the thinnest valleys


def are_chance(method: Method, valleys: Valleys) -> bool:
    """With constraints, there is no point far out that is known to be allowed."""
    if not valleys.is_undersampled or method.master.num_constraints:
        return False
    thinnest_first = range(len(valleys.peaks))[::-1]
    return all(_turns_steep(method, valleys, k) for k in thinnest_first[:_MOST_PROBES])


def _turns_steep(method: Method, valleys: Valleys, k: int) -> bool:
    direction, slope = valleys.directions[k], float(valleys.slopes[k])
    if slope == 0:
        return True
    region = method.region
    gain = method.options.tol * method.stopping.scale
    point = method.centre.x - gain / slope * direction
    lower, upper = map(region.backend.copy_in, (region.lower, region.upper))
    reply = method.asked.ask(point.clip(lower, upper))
    method.nit += 1
    if not isinstance(reply, Reply):
        return False
    rows = (
        method.groups.sum_rows(reply.subgradients) if method.groups.summed else reply.subgradients
    )
    slopes = method.master.inspect_along(rows, direction / method.master.scale).products
    return bool(method.ranks.broadcast(abs(slopes).max() > valleys.usual_slopes[k]))

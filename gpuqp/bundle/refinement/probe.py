"""Ask the oracle whether a valley is one.

With fewer cuts than variables, a direction can be thin because the run has not looked along it.
A true valley is still thin far out, where its slope would have gained the tolerance.
"""

from gpuqp.bundle.method.iteration import ProximalBundle
from gpuqp.bundle.oracle.calls import Reply
from gpuqp.bundle.refinement.valleys import Valleys

_FEW, _FEW_PER_CUT = 3, 0.25  # directions


def are_many(method: ProximalBundle, valleys: Valleys) -> bool:
    """Too many for chance, so they come from correlated variables.

    Further ones may then hide wherever no cut has been.
    """
    return len(valleys.peaks) > max(_FEW, _FEW_PER_CUT * method.size)


def are_chance(method: ProximalBundle, valleys: Valleys) -> bool:
    """Whether a call far along the valleys shows that they were a chance of the cuts.

    With constraints, there is no point far out that is known to be allowed.
    """
    if not valleys.is_undersampled or method.master.num_constraints:
        return False
    return all(_turns_steep(method, valleys, k) for k in reversed(range(len(valleys.peaks))))


def _turns_steep(method: ProximalBundle, valleys: Valleys, k: int) -> bool:
    direction, slope = valleys.directions[k], float(valleys.slopes[k])
    if slope == 0:
        return True
    region = method.region
    gain = method.options.tol * abs(method.now.best)
    point = method.centre.x - gain / slope * direction
    lower, upper = map(region.backend.copy_in, (region.lower, region.upper))
    reply = method.asked.ask(point.clip(lower, upper))
    method.record.nit += 1
    if not isinstance(reply, Reply):
        return False
    rows = (
        method.groups.sum_rows(reply.subgradients) if method.groups.summed else reply.subgradients
    )
    slopes = method.master.inspect_along(rows, direction / method.master.scale).products
    return bool(method.ranks.broadcast(abs(slopes).max() > valleys.usual_slopes[k]))

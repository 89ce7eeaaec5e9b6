"""How a run can end."""

from enum import StrEnum


class Status(StrEnum):
    OPTIMAL = "optimal"
    TARGET = "target"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"
    STALLED = "stalled"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"


MESSAGES = {
    Status.OPTIMAL: "the estimated gap is within the tolerance",
    Status.TARGET: "the value has reached the target",
    Status.ITERATION_LIMIT: "max_iter was reached; raise it, or continue from this result",
    Status.TIME_LIMIT: "time_limit was reached; raise it, or continue from this result",
    Status.STOPPED: "stopped by the callback, a signal or an error",
    Status.STALLED: (
        "rounding prevents further progress; loosen tol, allow a larger bundle, lower any huge "
        "penalty, or shift the variables so that the minimiser is near the origin"
    ),
    Status.INFEASIBLE: "no point satisfies the bounds and constraints",
    Status.UNBOUNDED: "the function falls without limit",
}

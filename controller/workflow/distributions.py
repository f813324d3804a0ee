"""What makes a distribution well formed."""

from controller.workflow.tasks import Distribution
from petri.errors import InputError, KeyPath, unknown
from petri.numbers import magnitude, shown

PARAMETERS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "likely", "high"),
    "pert": ("low", "likely", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "poisson": ("mean",),
    "discrete": (),
}
PROBABILITY_TOLERANCE = 1e-6


def check_distribution(distribution: Distribution, path: KeyPath) -> None:
    """Raise an `InputError` unless durations can be drawn from the distribution."""
    family, values = distribution.family, distribution.parameters
    if family not in PARAMETERS:
        raise unknown("distribution", family, PARAMETERS, path)
    names, path = PARAMETERS[family], (*path, family)
    listed = ", ".join(map(shown, values))
    if any(value < 0 for value in values):
        raise InputError(f"must not hold a negative number, but is [{listed}]", path)
    if family == "discrete":
        if len(values) % 2:
            raise InputError("each value needs a probability", path)
        if magnitude(sum(values[1::2]) - 1) > PROBABILITY_TOLERANCE:
            raise InputError(f"the probabilities sum to {shown(sum(values[1::2]))}, not 1", path)
    elif len(values) != len(names):
        raise InputError(f"expected [{', '.join(names)}], not [{listed}]", path)
    elif names[0] == "low" and list(values) != sorted(values):
        raise InputError(f"the bounds are out of order: expected {' <= '.join(names)}, not [{listed}]", path)
    elif family == "lognormal" and not values[0]:
        raise InputError("the mean must be above 0", path)

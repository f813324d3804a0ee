"""What is believed about durations beyond the project file, and the chances that a plan is asked to keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from controller.program.formulation import Formulation
from controller.workflow.distributions import PARAMETERS, check_distribution
from controller.workflow.tasks import Distribution, Mode
from petri.errors import InputError, UnsupportedError, unknown
from petri.numbers import Number, ratio, shown

RULES = ("MaxC", "MinC", "MaxD*C", "MinD", "LST", "LFT", "MTS")


@dataclass(frozen=True)
class Scenarios:
    """The duration of each task that varies, in each of some futures, and their probabilities."""

    durations: Mapping[str, Sequence[Number]]
    probabilities: Sequence[Number]


def parse_family(text: str) -> Distribution:
    """A family with any factors on the nominal duration, as in "poisson" or "uniform:0.75,2.85"."""
    family, _, factors = (part.strip() for part in str(text).lower().partition(":"))
    families = [name for name in PARAMETERS if name != "discrete"]
    if family not in families:
        raise unknown("distribution", family, families)
    parsed = Distribution(family, tuple(factors.split(",")) if factors else (1,) * (family == "poisson"))  # type: ignore[arg-type]
    if parsed.parameters:
        check_distribution(parsed, ())
    return parsed


@dataclass(frozen=True)
class Beliefs:
    """One family for every task, or scenarios, in place of what the project states."""

    family: Distribution | None = None
    scenarios: Scenarios | None = None

    def __post_init__(self) -> None:
        if self.family and self.scenarios:
            raise InputError("give either scenarios or a distribution", ("distribution",))

    def distribution(self, mode: Mode) -> Distribution | None:
        """How a mode's duration is drawn; None if it is certain. A deviation is two standard deviations."""
        if self.scenarios or (mode.distribution and not self.family):
            return None if self.scenarios else mode.distribution
        name, nominal, deviation = self.family.family if self.family else "uniform", mode.duration, mode.overrun
        if self.family and self.family.parameters:
            return Distribution(name, tuple(nominal * factor for factor in self.family.parameters)) if nominal else None
        if not deviation or (name == "lognormal" and not nominal):
            return None
        shapes = {"uniform": (-1, 1), "triangular": (-1, 0, 1), "pert": (-1, 0, 1)}
        bounds = tuple(nominal + side * deviation for side in shapes.get(name, ()))
        return Distribution(name, bounds or (nominal, ratio(deviation, 2)))


@dataclass(frozen=True)
class Chance:
    """A specification that only procedures on samples can honour."""

    confidence: Number | None
    beliefs: Beliefs

    def apply(self, model: Formulation) -> None:
        raise UnsupportedError(f"this method cannot honour {self}; use auto")


@dataclass(frozen=True)
class StepChance(Chance):
    """The tasks that start at one decision point all keep to their slots with this chance."""

    def __str__(self) -> str:
        return f"the step confidence of {shown(self.confidence)}" if self.confidence else "mean durations"


@dataclass(frozen=True)
class Promise(Chance):
    """A finish is promised that is met with this chance, while a share `stability` of starts keep their times."""

    stability: Number = 0.5

    def __str__(self) -> str:
        return f"the confidence of {shown(self.confidence or 0)}"

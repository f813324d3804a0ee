"""One duration's distribution. Whatever it puts below 0 counts as 0."""

import math
from typing import Any

import numpy as np

from controller.workflow.tasks import Distribution
from petri.kernels import Array

# Beyond this mean, a Poisson variable is taken as a rounded normal one.
_LARGEST_TABLE = 1e8


def _special() -> Any:
    from scipy import special

    return special


class Marginal:
    """The distribution function, its inverse, and draws."""

    def __init__(self, distribution: Distribution) -> None:
        self.family, self.values = distribution.family, [float(each) for each in distribution.parameters]
        self.atoms: Array | None = None
        first, last = self.values[0], self.values[-1]
        if self.family == "discrete":
            self.atoms, chances = np.array(sorted(zip(self.values[::2], self.values[1::2], strict=True))).T
            self.levels = np.cumsum(chances) / chances.sum()
        elif self.family == "poisson" and first > _LARGEST_TABLE:
            self.family, self.values = "normal", [first, first**0.5]
        elif self.family == "poisson":
            self.atoms = np.arange(max(0, int(first - 9 * first**0.5)), first + 9 * first**0.5 + 20).astype(float)
            logs = np.cumsum([0, *np.log(max(first, 1e-300) / self.atoms[1:])])
            self.levels = np.cumsum(np.exp(logs - logs.max()))
            self.levels /= self.levels[-1]
        elif last == (0 if self.family.endswith("normal") else first):
            self.atoms, self.levels = np.array([first]), np.ones(1)
        elif self.family == "lognormal":
            variance = math.log1p((last / first) ** 2)
            self.values = [math.log(first) - variance / 2, variance**0.5]

    def _peak(self) -> float:
        return (self.values[1] - self.values[0]) / (self.values[2] - self.values[0])

    def chance(self, time: float) -> float:
        """The chance of taking at most that long."""
        first, last = self.values[0], self.values[-1]
        if self.atoms is not None:
            index = int(np.searchsorted(self.atoms, time * (1 + 1e-12), side="right"))
            return float(self.levels[index - 1]) if index else 0.0
        if self.family.endswith("normal"):
            score = ((time if self.family == "normal" else math.log(max(time, 1e-300))) - first) / last
            return math.erfc(-score / math.sqrt(2)) / 2
        share = min(max((time - first) / (last - first), 0), 1)
        if self.family == "uniform" or share in (0, 1):
            return share
        peak = self._peak()
        if self.family == "pert":
            return float(_special().betainc(1 + 4 * peak, 5 - 4 * peak, share))
        return share**2 / peak if share <= peak else 1 - (1 - share) ** 2 / (1 - peak)

    def quantiles(self, chances: Array) -> Array:
        """The least durations that are kept with these chances."""
        first, last = self.values[0], self.values[-1]
        if self.atoms is not None:
            return np.asarray(self.atoms[np.searchsorted(self.levels[:-1], chances)])
        if self.family.endswith("normal"):
            scores = first + last * _special().ndtri(np.clip(chances, 1e-16, 1 - 1e-16))
            return np.asarray(np.maximum(scores, 0) if self.family == "normal" else np.exp(scores))
        if self.family == "pert":
            chances = _special().betaincinv(1 + 4 * self._peak(), 5 - 4 * self._peak(), chances)
        elif self.family == "triangular":
            peak = self._peak()
            chances = np.where(chances <= peak, np.sqrt(chances * peak), 1 - np.sqrt((1 - chances) * (1 - peak)))
        return np.maximum(first + (last - first) * chances, 0)

    def draw(self, rng: np.random.Generator, chances: Array) -> Array:
        """Independent draws, from as many uniform ones. Inverting the beta distribution would be slow."""
        if self.family == "pert" and self.atoms is None:
            shares = rng.beta(1 + 4 * self._peak(), 5 - 4 * self._peak(), len(chances))
            return np.maximum(self.values[0] + (self.values[2] - self.values[0]) * shares, 0)
        return self.quantiles(chances)

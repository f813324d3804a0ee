"""Slots that tasks keep together with a given chance: the problem (2) to (4) of chapter 4."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from petri.numbers import Number, exact
from robust.risk.sampling import Uncertainty

_CELLS = 5_000_000


class JointChance:
    """The chance is the product of the marginal ones. Where tasks depend on each other, it is taken from samples."""

    def __init__(self, uncertainty: Uncertainty, confidence: Number, seed: int) -> None:
        self.uncertainty, self.confidence = uncertainty, float(confidence) - 1e-12
        self.step, self.nominal = uncertainty.resolution(4)[0], [exact(each) for each in uncertainty.nominal.tolist()]
        runs = 0 if uncertainty.independent else max(2000, min(20_000, _CELLS // len(self.nominal)))
        self.samples = uncertainty.draw(np.random.default_rng(seed), runs).durations
        self.marginal = cache(lambda task, steps: uncertainty.marginals[task].chance(float(steps * self.step)))

    def holds(self, tasks: Sequence[int], steps: Sequence[int]) -> bool:
        """Whether slots of that many steps are all kept with the wanted chance."""
        if self.uncertainty.independent:
            return bool(math.prod(map(self.marginal, tasks, steps)) >= self.confidence)
        limits = np.array(steps)[:, None] * float(self.step) * (1 + 1e-12)
        return bool((self.samples[list(tasks)] <= limits).all(axis=0).mean() >= self.confidence)

    def longest(self, tasks: Sequence[int]) -> int:
        """The least steps within which all the tasks end with the wanted chance, and none before its nominal time."""
        varying = [task for task in tasks if task in self.uncertainty.varying]
        floor = max(math.ceil(self.nominal[task] / self.step) for task in tasks)
        return _least(floor, lambda steps: self.holds(varying, [steps] * len(varying)))

    def slots(self, tasks: Sequence[int]) -> list[Number]:
        """Slots of which the longest is as short as can be, and none could be shorter on its own."""
        varying = sorted((task for task in tasks if task in self.uncertainty.varying), key=lambda t: self.longest([t]))
        most = self.longest(tasks)
        steps, floors = [most] * len(varying), [math.ceil(self.nominal[task] / self.step) for task in varying]

        def keeps(task: int, share: float, length: int) -> bool:
            return bool(self.marginal(task, length) >= self.marginal(task, most) * share)

        def suffices(index: int, length: int) -> bool:
            return length >= steps[index] or self.holds(varying, [*steps[:index], length, *steps[index + 1 :]])

        if self.uncertainty.independent and varying:
            # First all give up an equal share of the chance that is to spare, so that no task takes it all.
            share = min(1, self.confidence / math.prod(self.marginal(task, most) for task in varying)) ** (
                1 / len(varying)
            )
            steps = [_least(floor, partial(keeps, task, share)) for task, floor in zip(varying, floors, strict=True)]
        for index, floor in enumerate(floors):
            steps[index] = _least(floor, partial(suffices, index))
        lengths = dict(zip(varying, steps, strict=True))
        return [lengths[task] * self.step if task in lengths else self.nominal[task] for task in tasks]


def _least(floor: int, holds: Callable[[int], bool]) -> int:
    """The least number from `floor` on for which a test holds that, once true, stays true."""
    low, high = floor - 1, floor
    while not holds(high):
        low, high = high, 2 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high

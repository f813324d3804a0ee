"""Drawing the durations and costs of a project in chosen modes."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from controller.workflow.project import Project
from controller.workflow.risks import correlation_factor
from controller.workflow.state import State
from petri.errors import InputError
from petri.kernels import Array
from petri.numbers import Number, common_step, ratio
from robust.risk.beliefs import Beliefs
from robust.risk.marginals import Marginal


class Sample(NamedTuple):
    """Durations by task and run, the cost above the nominal one, and which risks happen."""

    durations: Array
    overspend: Array
    happened: Array


class Uncertainty:
    """Finished work is certain, and a running task keeps the share of its uncertainty that its remaining time has."""

    def __init__(
        self, project: Project, modes: Mapping[str, str], hired: Mapping[str, int], beliefs: Beliefs, state: State
    ) -> None:
        self.keys, self.beliefs = list(project.tasks), beliefs
        at = {key: index for index, key in enumerate(self.keys)}
        chosen = [task.mode(modes[key]) for key, task in project.tasks.items()]
        self.nominal = np.array([mode.duration for mode in chosen], dtype=float)
        self.offsets, self.scales = np.zeros(len(at)), np.ones(len(at))
        for key, slot in state.begun.items():
            left, task = max(0, slot.finish - state.now), at[key]
            self.scales[task] = min(1, ratio(left, chosen[task].duration or left or 1))
            self.offsets[task] = slot.finish - slot.start - self.scales[task] * self.nominal[task]
            self.nominal[task] = slot.finish - slot.start
        stated = {task: beliefs.distribution(mode) for task, mode in enumerate(chosen) if self.scales[task]}
        self.marginals = {task: Marginal(each) for task, each in stated.items() if each}
        scenarios = beliefs.scenarios
        self.columns = {
            at[key]: np.array(each, float) for key, each in (scenarios.durations if scenarios else {}).items()
        }
        self.levels = np.cumsum(np.array(scenarios.probabilities if scenarios else [1], dtype=float))
        correlated, self.factor = correlation_factor(project.correlations, at)
        self.correlated = [at[key] for key in correlated]
        self.risks = [
            (name, risk, [at[key] for key in risk.tasks if not state.is_done(key)])
            for name, risk in project.risks.items()
        ]
        self.risks = [(name, risk, tasks) for name, risk, tasks in self.risks if tasks or not risk.tasks]
        rises = [mode.overspend for key, mode in zip(at, chosen, strict=True) if not state.is_done(key)]
        rises += [units * project.resources[key].overspend for key, units in hired.items()]
        self.rises = np.array([rise for rise in rises if rise], dtype=float)
        self.varying = {
            *self.marginals,
            *self.columns,
            *(t for _, risk, tasks in self.risks if risk.delay for t in tasks),
        }
        self.independent = not (self.columns or self.correlated or any(risk.delay for _, risk, _ in self.risks))
        atoms = [
            value for each in stated.values() if each and each.family == "discrete" for value in each.parameters[::2]
        ]
        atoms += [1 for each in stated.values() if each and each.family == "poisson"]
        atoms += [value for column in (scenarios.durations.values() if scenarios else ()) for value in column]
        self._atoms = {*atoms, *(mode.duration for mode in chosen), *(risk.delay for _, risk, _ in self.risks)}
        self._lows, self._widths, self._others = (
            self.nominal[:, None].copy(),
            np.zeros((len(at), 1)),
            list(self.columns),
        )
        for task, marginal in self.marginals.items():
            low, high = marginal.values[0], marginal.values[-1]
            if marginal.family != "uniform" or low < 0 or task in self.correlated or self.keys[task] in state.begun:
                self._others.append(task)
                low, high = 0, 1
            self._lows[task], self._widths[task] = low, high - low

    def require(self, who: str) -> None:
        """Refuse a project in which no duration is uncertain."""
        if not self.varying:
            raise InputError(f"{who} has nothing to act on: give tasks a duration deviation or a distribution")

    def resolution(self, digits: int) -> tuple[Number, bool]:
        """A step for planned times, and whether every duration is a multiple of it.

        Otherwise it keeps that many digits of a usual duration.
        """
        lengths = self.draw(np.random.default_rng(0), 16).durations.mean(axis=1)
        usual = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
        power = math.floor(math.log10(usual)) + 1 - digits
        fine, lattice = ratio(10 ** max(power, 0), 10 ** max(-power, 0)), common_step(self._atoms)
        exact = all(each.atoms is not None for each in self.marginals.values()) and lattice >= fine / 100
        return (lattice, True) if exact else (fine, False)

    def draw(self, rng: np.random.Generator, count: int) -> Sample:
        """That many independent runs."""
        # Uniform and certain durations are the usual ones, so those are made for all tasks at once.
        durations = rng.random((len(self.keys), count))
        linked = {}
        if self.correlated:
            from scipy.special import ndtr

            scores = self.factor @ rng.standard_normal((len(self.correlated), count))
            linked = dict(zip(self.correlated, ndtr(scores), strict=True))
        futures = np.searchsorted(self.levels[:-1], rng.random(count) * self.levels[-1], side="right")
        durations *= self._widths
        durations += self._lows
        for task in self._others:
            row = durations[task]
            if task in self.columns:
                row[:] = self.columns[task][futures]
            else:
                row[:] = (
                    self.marginals[task].quantiles(linked[task])
                    if task in linked
                    else self.marginals[task].draw(rng, row)
                )
            if self.offsets[task] or self.scales[task] != 1:
                row[:] = self.offsets[task] + self.scales[task] * row
        shape, family = (len(self.rises), count), self.beliefs.family
        shares = rng.normal(0.5, 0.5, shape) if family and family.family == "normal" else rng.random(shape)
        overspend, happened = (shares * self.rises[:, None]).sum(axis=0), rng.random((len(self.risks), count))
        for (_, risk, tasks), row in zip(self.risks, happened, strict=True):
            row[:] = row < float(risk.chance)
            durations[tasks] += row * float(risk.delay)
            overspend += row * float(risk.cost)
        return Sample(durations, overspend, happened)

    def futures(self, count: int, seed: int) -> tuple[Array, Array]:
        """Durations by task and scenario, and the probabilities: the given scenarios, or that many samples."""
        if not self.beliefs.scenarios:
            return self.draw(np.random.default_rng(seed), count).durations, np.full(count, 1 / count)
        durations = np.repeat(self.nominal[:, None], len(self.levels), axis=1)
        for task, column in self.columns.items():
            durations[task] = self.offsets[task] + self.scales[task] * column
        return durations, np.diff(self.levels, prepend=0) / self.levels[-1]

"""Hyperplanes that keep every legal point and cut off some bad ones."""

from collections.abc import Iterable
from typing import NamedTuple

import highspy
import numpy as np

from petri.kernels import Array

_INFINITY = highspy.kHighsInf
_ROWS_PER_ROUND = 20
_MOST_NODES = 300


class Cut(NamedTuple):
    """`weights·x <= limit`, in whole numbers."""

    weights: Array
    limit: int


class Separator:
    """One LP in `w` and `b`, with `w·x <= b` for legal points and `w·y >= b + 1` for the bad points that are asked for.

    Legal rows enter only once they are violated. `w` is orthogonal to the rows of `unseen`, and is not negative if
    `monotone`. Its positive and negative parts are columns of their own, and their sum is minimised.
    """

    def __init__(self, legal: Array, bad: Array, unseen: Array, monotone: bool) -> None:
        self.legal, self.bad, self.unseen = legal, bad, unseen
        self.width = legal.shape[1]
        self._floats = legal.astype(np.float64)
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        highs.setOptionValue("presolve", "off")
        for column in range(2 * self.width):
            highs.addCol(1, 0, 0 if monotone and column >= self.width else _INFINITY, 0, [], [])
        highs.addCol(0, -_INFINITY, _INFINITY, 0, [], [])
        for direction in unseen:
            self._add_row(direction, 0, 0, 0)
        self._add_row(legal[0], -1, -_INFINITY, 0)
        self._bad_rows: dict[int, int] = {}
        self._asked: set[int] = set()
        self._known: dict[frozenset[int], bool] = {}

    def _add_row(self, point: Array, limit_weight: int, low: float, high: float) -> int:
        values = np.concatenate([point, -point, [limit_weight]]).astype(np.float64)
        columns = np.flatnonzero(values).astype(np.int32)
        self._highs.addRow(low, high, len(columns), columns, values[columns])
        return int(self._highs.getNumRow()) - 1

    def _solve(self, group: Iterable[int]) -> Array | None:
        wanted = set(group)
        for point in sorted(wanted - self._bad_rows.keys()):
            self._bad_rows[point] = self._add_row(self.bad[point], -1, -_INFINITY, _INFINITY)
        for point in sorted(wanted ^ self._asked):
            self._highs.changeRowBounds(self._bad_rows[point], 1 if point in wanted else -_INFINITY, _INFINITY)
        self._asked = wanted
        while True:
            self._highs.run()
            if self._highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
                return None
            values = np.array(self._highs.getSolution().col_value)
            weights = values[: self.width] - values[self.width : -1]
            excess = self._floats @ weights - values[-1]
            violated = np.flatnonzero(excess > 1e-4)
            if not len(violated):
                return np.asarray(weights)
            for point in violated[np.argsort(-excess[violated])[:_ROWS_PER_ROUND]]:
                self._add_row(self.legal[point], -1, -_INFINITY, 0)

    def can_cut(self, group: Iterable[int]) -> bool:
        """Whether one hyperplane cuts off all these bad points."""
        key = frozenset(group)
        if key not in self._known:
            self._known[key] = self._solve(key) is not None
        return self._known[key]

    def conflict(self, group: list[int]) -> list[int]:
        """A minimal part of a group that cannot be cut off together."""
        for point in list(group):
            if not self.can_cut(rest := [other for other in group if other != point]):
                group = rest
        return group

    def covered(self, group: Iterable[int]) -> Array:
        """Which bad points fall to one hyperplane that cuts off this group."""
        weights = self._solve(group)
        if weights is None:
            return np.zeros(len(self.bad), np.bool_)
        return np.asarray(self.bad @ weights > (self._floats @ weights).max() + 1e-2)

    def cut(self, group: list[int]) -> Cut:
        """Small whole weights that cut off the group, checked in exact arithmetic."""
        real = self._solve(group)
        columns = np.arange(2 * self.width, dtype=np.int32)
        self._highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        whole = self._solve(group)
        self._highs.changeColsIntegrality(len(columns), columns, np.zeros(len(columns), np.uint8))
        scales = [*range(1, 1000), *(720720 * 2**power for power in range(12))]
        candidates = ([] if whole is None else [whole]) + ([] if real is None else [real * scale for scale in scales])
        for weights in (np.rint(each).astype(np.int64) for each in candidates):
            limit = int((self.legal @ weights).max())
            if (self.bad[group] @ weights > limit).all() and not (self.unseen @ weights).any():
                return Cut(weights, limit)
        raise ArithmeticError("no whole weights were found for a separating hyperplane")


def cheapest_sacrifice(legal: Array, point: Array, unseen: Array) -> Array | None:
    """Few legal points to give up, never the first, so that the bad point can be cut off; None if none will do."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, eye_array, hstack

    count, width = legal.shape
    rows = hstack([csr_array(legal - point), -eye_array(count)])
    fixed = hstack([csr_array(unseen), csr_array((len(unseen), count))])
    bounds = [(None, None)] * width + [(0, 0)] + [(0, None)] * (count - 1)
    result = linprog([0] * width + [1] * count, rows, np.full(count, -1), fixed, np.zeros(len(unseen)), bounds)
    lost = np.flatnonzero(result.x[width:] > 1 - 1e-6 if result.success else ())
    return lost if len(lost) else None

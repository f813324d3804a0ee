"""The fewest hyperplanes that cut off all bad points, as a colouring with conflicts that are found lazily."""

import numpy as np
from ortools.sat.python import cp_model

from controller.control.separation import Separator
from controller.engines.run import Run

_POINTS_PER_ROUND = 40


def fewest_groups(separator: Separator, run: Run) -> tuple[list[list[int]], int]:
    """Groups of bad points that one hyperplane each cuts off, and a proved lower bound on their number.

    Only a sample of the points is coloured. Those that the sample's hyperplanes miss are added to it.
    """
    best = _greedy_groups(separator, run)
    sample: list[int] = []
    conflicts: list[list[int]] = []
    missed = [group[0] for group in best] + [point for group in best for point in group[1:]]
    least = min(len(best), 1)
    while least < len(best) and run.remaining:
        for point in missed[:_POINTS_PER_ROUND]:
            conflicts += [[other, point] for other in sample if run.remaining and not separator.can_cut((other, point))]
            sample.append(point)
        missed = []
        groups, decided = _colour(sample, conflicts, least, run)
        if groups is None:
            least += decided
        elif failed := [separator.conflict(group) for group in groups if not separator.can_cut(group)]:
            conflicts += failed
        else:
            covers = np.array([separator.covered(group) for group in groups])
            missed = [point for point in np.flatnonzero(~covers.any(axis=0)).tolist() if point not in sample]
            if covers.any(axis=0).all():
                best = [np.flatnonzero(cover).tolist() for cover in covers]
            elif not missed:
                break
    return best, min(least, len(best))


def _greedy_groups(separator: Separator, run: Run) -> list[list[int]]:
    left, groups = list(range(len(separator.bad))), []
    while left:
        group = left[:1]
        covered = separator.covered(group)
        for point in left[1:]:
            if covered[point]:
                group.append(point)
            elif run.remaining > run.seconds / 2 and separator.can_cut([*group, point]):
                group.append(point)
                covered = separator.covered(group)
        groups.append(group)
        taken = set(group)
        left = [point for point in left if point not in taken]
    return groups


def _colour(
    points: list[int], conflicts: list[list[int]], colours: int, run: Run
) -> tuple[list[list[int]] | None, bool]:
    model = cp_model.CpModel()
    has = {point: [model.new_bool_var("") for _ in range(colours)] for point in points}
    for options in has.values():
        model.add_exactly_one(options)
    for conflict in conflicts:
        for colour in range(colours):
            model.add_bool_or(~has[point][colour] for point in conflict)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, run.remaining
    solver.parameters.linearization_level, solver.parameters.catch_sigint_signal = 0, False
    with run.interrupt.calling(solver.stop_search):
        status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, status == cp_model.INFEASIBLE
    groups = [[point for point in points if solver.value(has[point][colour])] for colour in range(colours)]
    return [group for group in groups if group], True

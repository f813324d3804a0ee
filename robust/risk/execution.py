"""A plan as a policy that can be played with any durations."""

import math
from collections.abc import Collection

import numpy as np

from controller.program.pools import quota_label
from controller.program.profile import Profile
from controller.workflow.plan import Plan
from controller.workflow.supervision import ProjectNet
from petri.errors import UnsupportedError
from petri.kernels import Array, compiled, interpreted, is_loaded
from robust.orders import Wait, in_sequence
from robust.placement import execution_waits, placed
from robust.risk import playing_kernel as kernel
from robust.windows import own_windows

POLICIES = ("railway", "asap")
_MOST_INTERPRETED = 2000


class Execution:
    """A task waits for its links, and for the tasks from which the plan hands it resources.

    A link to its finish keeps it running. It does not start if it would run into a period that has no room for it.
    """

    def __init__(self, net: ProjectNet, plan: Plan, varying: Collection[int] = ()) -> None:
        self.keys = list(net.project.tasks)
        size, slots = len(self.keys), [plan.tasks[key] for key in self.keys]
        self.planned = np.array([time for slot in slots for time in (slot.start, slot.finish)], dtype=float)
        self.lasting = np.array([slot.finish > slot.start or task in varying for task, slot in enumerate(slots)])
        self.lasting[[task for task, key in enumerate(self.keys) if key in net.state.begun]] = False
        self.low = np.array(own_windows(net, math.inf)[0], dtype=float)
        self._refuse_unplayable(net, plan, varying)
        self.waits: list[Wait] = sorted(execution_waits(net, plan), key=lambda wait: wait.second)
        sequence = in_sequence(size, self.waits, np.repeat(self.planned[::2], 2).tolist())
        if sequence is None:
            raise UnsupportedError("the constraints make tasks start or finish together, which a delay would break")
        self.graph = kernel.Graph(
            np.array(sequence),
            np.searchsorted([wait.second for wait in self.waits], np.arange(2 * size + 1)),
            np.array([wait.first for wait in self.waits], dtype=np.int64),
            np.array([wait.gap for wait in self.waits], dtype=float),
            *self._varying_pools(net, plan),
            1e-11 * max(float(self.planned.max()), 1e-6),
        )

    def _refuse_unplayable(self, net: ProjectNet, plan: Plan, varying: Collection[int]) -> None:
        for limit in net.limits:
            for quota in limit.quotas:
                raise UnsupportedError(f"a simulation cannot honour {quota_label(limit, quota)}")
            for key in (self.keys[task] for task in varying if plan.order is None):
                slot = plan.tasks[key]
                if slot.start == slot.finish and limit.place.effect(net.plant.tasks[key].modes[slot.mode].finish) > 0:
                    raise UnsupportedError(
                        f"{key} is planned with no time, so no resources are set aside for its delay"
                    )

    def _varying_pools(self, net: ProjectNet, plan: Plan) -> tuple[Array, Array]:
        columns, blocks = list[Array](), []
        if any(limit.changes or limit.offers for limit in net.limits):
            problem, values = placed(net, plan)
            for pool in (pool for pool in problem.pools if pool.blocks):
                demands = np.zeros(len(self.keys))
                for task, _, amounts in pool.holds:
                    demands[task] = amounts[problem.chosen_mode(task, values)]
                profile = Profile((block.start, block.end, block.held(values)) for block in pool.blocks)
                times = [kernel.FOREVER if t > problem.horizon else t * problem.time_step for t in profile.times]
                spans = zip(times, times[1:], profile.levels, strict=False)
                blocks += [(a, b, pool.tokens(values) - level, len(columns)) for a, b, level in spans if level]
                columns.append(demands)
        by_task = np.array(columns).reshape(-1, len(self.keys)).T
        return np.ascontiguousarray(by_task), np.array(blocks, dtype=float).reshape(-1, 4)

    def floors(self, starts: Array | None) -> Array:
        """The earliest time of each event. On a railway, tasks keep to their planned starts; milestones do not."""
        floors = self.low.copy()
        if starts is not None:
            floors[::2] = np.maximum(floors[::2], np.where(self.lasting, starts, 0))
        return floors

    def play(self, durations: Array, floors: Array) -> kernel.Runs:
        """The times in each run, given durations by task and run."""
        times, ready, weights = np.empty((3, len(floors), durations.shape[1]))
        makespans, overloaded = np.empty((2, durations.shape[1]))
        runs = kernel.Runs(np.ascontiguousarray(durations), floors, times, ready, makespans, overloaded, weights)
        small = durations.size <= _MOST_INTERPRETED and not is_loaded(kernel.play)
        (interpreted if small else compiled)(kernel.play)(self.graph, runs)
        return runs

    def late_starts(self, runs: kernel.Runs) -> Array:
        """For each task, the share of runs in which it starts after its floor. Milestones count as punctual."""
        late = runs.times[::2] > runs.floors[::2, None] + self.graph.tolerance
        return np.asarray(late.mean(axis=1) * self.lasting)

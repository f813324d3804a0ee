"""STC and RFDFF: buffers in a schedule on mean durations, up to a due date.

Every task weighs 1, and the end of the project 10, as in 4.3.2.
"""

from dataclasses import replace

import numpy as np

from controller.engines.run import Run
from controller.planning.question import Question
from controller.workflow.plan import Plan, Slot
from petri.errors import InputError
from petri.kernels import Array
from robust.chance.base import Buffering
from robust.chance.generation import chance_plan, generated
from robust.chance.timetable import Timetable, with_flows
from robust.orders import finished_before, members
from robust.risk.beliefs import Beliefs, StepChance
from robust.windows import start_windows

_END_WEIGHT = 10
_SCENARIOS = 200
_UNITS = 200


def _stc(table: Timetable, durations: Array, due: float, run: Run) -> Array:
    """Put one unit before the task with the highest chance of a late start, while the sum of those chances falls."""
    execution, unit = table.execution, float(table.step) * max(1, round(due / _UNITS / table.step))

    def criticalities(starts: Array) -> tuple[float, Array]:
        runs = execution.play(durations, execution.floors(starts))
        late = execution.late_starts(runs)
        return late.sum() + _END_WEIGHT * (runs.makespans > due + execution.graph.tolerance).mean(), late

    starts = table.settled(table.earliest)
    total, late = criticalities(starts)
    candidates = list(np.argsort(late, kind="stable"))
    while candidates and late[task := candidates.pop()] and run.remaining:
        tried = table.settled(starts + unit * (np.arange(len(starts)) == task))
        if table.times.max() <= due + execution.graph.tolerance and (result := criticalities(tried))[0] < total:
            starts, (total, late) = tried, result
            candidates = list(np.argsort(late, kind="stable"))
    return starts


def _rfdff(table: Timetable, due: float) -> Array:
    """Delay each task by its float, times the weight up to it over the weight up to it and after it."""
    execution, lengths = table.execution, table.lengths[:, 0].tolist()
    earliest, latest = np.array(start_windows(table.buffering.net, execution.waits, lengths, due), dtype=float).T
    weights = execution.lasting.astype(float)
    before, after = weights.copy(), np.full(len(lengths), float(_END_WEIGHT))
    for task, mask in enumerate(finished_before(len(lengths), execution.waits)):
        earlier = list(members(mask))
        before[task] += weights[earlier].sum()
        after[earlier] += weights[task]
    wished = earliest + np.maximum(latest - earliest, 0) * before / (before + after)
    return np.asarray(np.floor(wished / float(table.step) + 1e-9) * float(table.step))


def solve(question: Question, run: Run) -> Plan:
    """The plan of "stc" or "rfdff". The due date is the finish of SDGS at a step confidence, or else the deadline."""
    chance = question.find(StepChance) or StepChance(None, Beliefs())
    method, due = run.options["method"], question.net.project.deadline
    buffering = Buffering(question, chance, method)
    if chance.confidence is not None:
        due = (reference := chance_plan(question, "sdgs", run)).makespan
        if due is None:
            return reference
    if due is None:
        raise InputError(f"the {method} method needs a deadline, or a step confidence from which to set a due date")
    means = buffering.lengths(lambda runs: runs.mean(axis=1))
    choices = buffering.choices(means, run)
    if not choices.found:
        return choices
    uncertainty = buffering.uncertainty(choices)
    modes = {key: task.mode(choices.tasks[key].mode) for key, task in buffering.tasks.items()}
    lengths = [max(mode.duration, means.lengths[key, mode.name]) for key, mode in modes.items()]
    times = generated(buffering, choices, lengths, run.options.get("rule", "LFT"), parallel=True)
    slots = {key: Slot(mode.name, *span) for (key, mode), span in zip(modes.items(), times, strict=True)}
    table = Timetable(buffering, with_flows(buffering, replace(choices, tasks=slots)), uncertainty, lengths)
    durations = uncertainty.draw(np.random.default_rng(run.seed), _SCENARIOS).durations
    return table.plan(_stc(table, durations, float(due), run) if method == "stc" else _rfdff(table, float(due)))

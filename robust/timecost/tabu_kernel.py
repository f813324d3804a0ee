"""Tabu search over modes (section 3.2 and Appendix C)."""

from typing import NamedTuple

from petri.kernels import Array

ALL, CRITICAL, CRITICAL_FIRST = range(3)
# The entries of `Search.state` and `Choices.settings`, and the rows of `Search.tasks`.
ITERATION, IDLE, BEST_FEASIBLE, BEST_OF_ALL, NEARNESS, HISTORY = range(6)
GAMMA, THRESHOLD, MODEL = range(3)
CURRENT, BEST, FIRST, RANKED, EARLY, LATE = range(6)
TENURE, RESTART_AFTER = 7, 1000
_FAR = 2**60


class Choices(NamedTuple):
    """Junctions in topological order, with their waits and tasks, and the modes."""

    first_wait: Array
    waits: Array
    first_task: Array
    tasks: Array
    windows: Array  # The earliest start and the latest finish, by task.
    first_mode: Array
    modes: Array  # The length and the task.
    money: Array  # The cost and the rise.
    by_rise: Array
    settings: Array


class Search(NamedTuple):
    """Where a search stands. A mode is tabu until the iteration in `banned`."""

    tasks: Array
    banned: Array
    state: Array


def _overrun(net: Choices, own: Array, with_slack: bool) -> int:
    """Fill in the earliest starts and perhaps the latest finishes, and return the worst lateness."""
    waits, modes, worst = net.waits, net.modes, 0
    for junction in range(len(net.first_wait) - 1):
        start, finish = 0, 0
        for wait in range(net.first_wait[junction], net.first_wait[junction + 1]):
            other = waits[wait, 0]
            time = own[EARLY, other] + waits[wait, 1] * modes[own[CURRENT, other], 0] + waits[wait, 3]
            start, finish = (start, max(finish, time)) if waits[wait, 2] else (max(start, time), finish)
        for index in range(net.first_task[junction], net.first_task[junction + 1]):
            task = net.tasks[index]
            length = modes[own[CURRENT, task], 0]
            own[EARLY, task], own[LATE, task] = max(start, finish - length, net.windows[task, 0]), net.windows[task, 1]
            worst = max(worst, own[EARLY, task] + length - own[LATE, task])
    for junction in range(len(net.first_wait) - 2 if with_slack else -1, -1, -1):
        start, finish = _FAR, _FAR
        for index in range(net.first_task[junction], net.first_task[junction + 1]):
            task = net.tasks[index]
            start, finish = min(start, own[LATE, task] - modes[own[CURRENT, task], 0]), min(finish, own[LATE, task])
        for wait in range(net.first_wait[junction], net.first_wait[junction + 1]):
            other = waits[wait, 0]
            time = (finish if waits[wait, 2] else start) - waits[wait, 3]
            own[LATE, other] = min(own[LATE, other], time + (1 - waits[wait, 1]) * modes[own[CURRENT, other], 0])
    return worst


def _protection(net: Choices, own: Array, moved: int) -> float:
    """The modes in RANKED are the current ones by falling rise, except for the task that has moved."""
    left, total, model, size = net.settings[GAMMA], 0.0, net.settings[MODEL], own.shape[1]
    for turn in range(2 if model == CRITICAL_FIRST else 1):
        index, pending = 0, own[CURRENT, moved]
        while left > 0 and (index < size or pending >= 0):
            if pending >= 0 and (index == size or net.money[pending, 1] >= net.money[own[RANKED, index], 1]):
                mode, pending = pending, -1
            else:
                mode, index = own[RANKED, index], index + 1
                if net.modes[mode, 1] == moved:
                    continue
            length, task = net.modes[mode, 0], net.modes[mode, 1]
            critical = own[LATE, task] - length - own[EARLY, task] <= net.settings[THRESHOLD] * length + 1e-9
            if model == ALL or critical != (turn == 1):
                total, left = total + min(left, 1.0) * net.money[mode, 1], left - 1
    return total


def advance(net: Choices, search: Search, draws: Array) -> None:
    """One iteration for each random draw: the best move of one task to a neighbouring mode that is not tabu."""
    own, state, size = search.tasks, search.state, search.tasks.shape[1]
    for draw in draws:
        state[ITERATION], state[IDLE] = state[ITERATION] + 1, state[IDLE] + 1
        if state[IDLE] > RESTART_AFTER:
            state[IDLE], task = 0, int(draw * size)
            for other in range(size):
                own[CURRENT, other] = own[FIRST, other]
            own[CURRENT, task] = max(net.first_mode[task], own[CURRENT, task] - 1)
        count, nominal = 0, 0.0
        for mode in net.by_rise:
            if own[CURRENT, net.modes[mode, 1]] == mode:
                own[RANKED, count], count, nominal = mode, count + 1, nominal + net.money[mode, 0]
        best_move, best_score, best_late = -1, 1e300, 0
        for move in range(2 * size):
            task = move // 2
            old = own[CURRENT, task]
            new = old + 2 * (move % 2) - 1
            if new < net.first_mode[task] or new >= net.first_mode[task + 1]:
                continue
            own[CURRENT, task] = new
            late = _overrun(net, own, net.settings[MODEL] != ALL)
            value = nominal + net.money[new, 0] - net.money[old, 0] + _protection(net, own, task)
            record = late == 0 and value < state[BEST_FEASIBLE]
            if record:
                state[BEST_FEASIBLE], state[IDLE] = value, 0
                for other in range(size):
                    own[BEST, other] = own[CURRENT, other]
            own[CURRENT, task], state[BEST_OF_ALL] = old, min(state[BEST_OF_ALL], value)
            score = value + (state[BEST_FEASIBLE] - state[BEST_OF_ALL]) * late / state[NEARNESS]
            if score < best_score and (record or search.banned[new] < state[ITERATION]):
                best_move, best_score, best_late = new, score, late
        if best_move >= 0:
            task = net.modes[best_move, 1]
            search.banned[own[CURRENT, task]], own[CURRENT, task] = state[ITERATION] + TENURE, best_move
            history, feasible = (2 * int(state[HISTORY]) + (best_late == 0)) % 2**TENURE, 0.0
            for bit in range(TENURE):
                feasible += (history >> bit & 1) / TENURE
            factor = (1 + feasible) / 2 if best_late else 1 + feasible / 2
            state[HISTORY], state[NEARNESS] = history, min(max(state[NEARNESS] * factor, 1e-3), 1e15)

"""Serial and parallel schedule generation.

The free tokens over time are a linked list of steps, so the work does not depend on the unit of time. A step holds all
pools in bit fields, each under a guard bit that survives a subtraction only if the demand fits. A backward pass
schedules the mirror image of the project.
"""

from typing import NamedTuple

from petri.kernels import Array

# The rows of a genome. A pass reads the list of its direction and writes the other.
FORWARD, BACKWARD, MODE, START, FINISH, HIRED = range(6)
# What a pass may do with modes, or that it is the parallel scheme.
KEEP, FASTER, CHEAPER, PARALLEL = range(4)
# The columns of `Network.hires`, `Work.steps` and `Work.tasks`.
WORD, SHIFT, UNIT, LEAST, MOST, MASK = range(6)
TIME, NEXT, ENDING, FREE = range(4)
WAITS, STATE, ANCHOR, EARLY_START, EARLY_FINISH, LINK, STACK = range(7)
NEVER = 2**61


class Network(NamedTuple):
    """A problem as arrays. Arcs are (task, from its finish?, to the finish?, gap), by direction."""

    first_mode: Array
    modes: Array  # The length, then the packed demands.
    uses: Array  # By mode or hire, and row. Hires come last.
    values: Array  # The cost and the price, by mode or hire.
    limits: Array
    guards: Array
    first_arc: Array
    arcs: Array
    windows: Array  # The earliest start and finish, the latest finish and start, and the waits in each direction.
    supply: Array  # The time, then the packed free tokens.
    hires: Array


class Work(NamedTuple):
    """Room for a pass. `used` is the sum of each row."""

    steps: Array
    tasks: Array
    used: Array


def _first_fit(
    steps: Array, modes: Array, guards: Array, mode: int, step: int, start: int, last: int
) -> tuple[int, int]:
    """The first start that fits and its step, or some start after `last`."""
    while steps[steps[step, NEXT], TIME] <= start:
        step = steps[step, NEXT]
    length, demand, guard = modes[mode, 0], modes[mode, 1], guards[0]
    at = step
    while steps[at, TIME] < start + length:
        fits = (steps[at, FREE] - demand) & guard == guard
        word = 1
        while fits and word < len(guards):
            fits = (steps[at, FREE + word] - modes[mode, 1 + word]) & guards[word] == guards[word]
            word += 1
        at = steps[at, NEXT]
        if not fits:
            step, start = at, steps[at, TIME]
            if start > last:
                break
    return start, step


def _split(steps: Array, step: int, time: int, new: int) -> None:
    for column in range(FREE, steps.shape[1]):
        steps[new, column] = steps[step, column]
    steps[new, TIME], steps[new, NEXT], steps[new, ENDING] = time, steps[step, NEXT], -1
    steps[step, NEXT] = new


def _prepare(net: Network, work: Work, genome: Array, direction: int, mirror: int) -> int:
    """Empty the schedule, and return how many steps are in use. Step 0 is the first, and the last never ends."""
    steps, tasks, supply, windows = work.steps, work.tasks, net.supply, net.windows
    count = len(supply)
    if direction == BACKWARD:
        count = 1
        while count < len(supply) and supply[count, 0] < mirror:
            count += 1
    for step in range(count + direction):
        source, time = step, 0
        if direction == FORWARD:
            time = supply[step, 0]
        elif step == count:  # Before time 0 everything is free, as it is after the horizon.
            source, time = len(supply) - 1, mirror
        else:
            source = count - 1 - step
            time = mirror - supply[source + 1, 0] if step else 0
        steps[step, TIME], steps[step, NEXT], steps[step, ENDING] = time, step + 1, -1
        for word in range(len(net.guards)):
            steps[step, FREE + word] = supply[source, 1 + word]
        for hire in range(len(net.hires)):
            added = genome[HIRED, hire] * net.hires[hire, UNIT] if net.hires[hire, MASK] else 0
            steps[step, FREE + net.hires[hire, WORD]] += added << net.hires[hire, SHIFT]
    steps[count + direction, TIME] = NEVER
    for task in range(len(tasks)):
        tasks[task, WAITS], tasks[task, STATE], tasks[task, ANCHOR] = windows[task, 4 + direction], 0, 0
        tasks[task, EARLY_START] = max(0, mirror - windows[task, 2]) if direction else windows[task, 0]
        tasks[task, EARLY_FINISH] = mirror - windows[task, 3] if direction else windows[task, 1]
    return count + direction + 1


def _affordable(uses: Array, limits: Array, used: Array, old: int, new: int) -> bool:
    for row in range(len(limits)):
        if uses[new, row] > uses[old, row] and used[row] + uses[new, row] - uses[old, row] > limits[row]:
            return False
    return True


def generate(net: Network, work: Work, genome: Array, direction: int, mirror: int, policy: int) -> int:
    """Schedule the genome's list of that direction, and return the last finish. Any permutation is a valid list.

    FASTER takes another mode where that finishes earlier. CHEAPER takes one of lower price where that finishes no
    later than the task did in the opposite pass, seen in the `mirror`.
    """
    steps, tasks, modes, guards, values = work.steps, work.tasks, net.modes, net.guards, net.values
    first_arc, arcs, first_mode = net.first_arc, net.arcs, net.first_mode
    spare = _prepare(net, work, genome, direction, mirror)
    size, placed, makespan = len(tasks), 0, 0
    now = 0 if policy == PARALLEL else NEVER - 1
    while placed < size:
        soonest = NEVER - 1
        for position in range(size):
            task, stacked = genome[direction, position], 1
            if tasks[task, WAITS] or tasks[task, STATE] == 2:
                tasks[task, STATE] = max(tasks[task, STATE], 1)
                continue
            tasks[0, STACK] = task
            while stacked:
                stacked -= 1
                task = tasks[stacked, STACK]
                mode, anchor = genome[MODE, task], tasks[task, ANCHOR]
                start, step = max(tasks[task, EARLY_START], tasks[task, EARLY_FINISH] - modes[mode, 0]), anchor
                if start <= now:
                    start, step = _first_fit(steps, modes, guards, mode, anchor, start, NEVER - 1)
                if start > now:
                    tasks[task, EARLY_START], tasks[task, ANCHOR], soonest = start, step, min(soonest, start)
                    continue
                if FASTER <= policy <= CHEAPER:
                    for other in range(first_mode[task], first_mode[task + 1]):
                        cheaper = values[other, 1] < values[mode, 1]
                        due = start + modes[mode, 0] - (0 if cheaper else 1)
                        if policy == CHEAPER:
                            due = max(due, mirror - genome[START, task]) if cheaper else -1
                        last = due - modes[other, 0]
                        begin = max(tasks[task, EARLY_START], tasks[task, EARLY_FINISH] - modes[other, 0])
                        if (
                            other != mode
                            and begin <= last
                            and _affordable(net.uses, net.limits, work.used, mode, other)
                        ):
                            begin, at = _first_fit(steps, modes, guards, other, anchor, begin, last)
                            if begin <= last:
                                for row in range(len(net.limits)):
                                    work.used[row] += net.uses[other, row] - net.uses[mode, row]
                                mode, start, step = other, begin, at
                finish = start + modes[mode, 0]
                if steps[step, TIME] < start:
                    _split(steps, step, start, spare)
                    step, spare = spare, spare + 1
                end = step
                while steps[end, TIME] < finish:
                    if steps[steps[end, NEXT], TIME] > finish:
                        _split(steps, end, finish, spare)
                        spare += 1
                    steps[end, FREE] -= modes[mode, 1]
                    word = 1
                    while word < len(guards):
                        steps[end, FREE + word] -= modes[mode, 1 + word]
                        word += 1
                    end = steps[end, NEXT]
                genome[MODE, task], genome[START, task], genome[FINISH, task] = mode, start, finish
                tasks[task, STATE], tasks[task, LINK], steps[end, ENDING] = 2, steps[end, ENDING], task
                placed, makespan = placed + 1, max(makespan, finish)
                for arc in range(first_arc[direction, task], first_arc[direction, task + 1]):
                    target, gap = arcs[direction, arc, 0], arcs[direction, arc, 3]
                    source, side = end if arcs[direction, arc, 1] else step, EARLY_START + arcs[direction, arc, 2]
                    if steps[source, TIME] + gap >= tasks[target, side]:
                        tasks[target, side] = steps[source, TIME] + gap
                        if side == EARLY_START and gap >= 0:
                            tasks[target, ANCHOR] = source
                    tasks[target, WAITS] -= 1
                    if tasks[target, STATE] == 1 and not tasks[target, WAITS]:
                        tasks[stacked, STACK] = target
                        stacked += 1
        now = soonest
    step = 0
    while placed:
        task = steps[step, ENDING]
        while task >= 0:
            placed -= 1
            genome[1 - direction, placed], task = task, tasks[task, LINK]
        step = steps[step, NEXT]
    return makespan

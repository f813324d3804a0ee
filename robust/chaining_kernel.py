"""Builds an order from a task list, and anneals the list.

Every time is a vector: one entry for each number of overruns, or for each scenario. Each task in turn takes its tokens
from the tasks whose finishes delay it least.
"""

from typing import NamedTuple

from petri.kernels import Array

# The entries of `Chains.settings`, and the columns of `Chains.tasks`.
SAMPLED, BUFFER, PROMISE = range(3)
RELEASE, OVERRUN, DEADLINE = range(3)
# Sums may be taken in any order, which lets them use vector instructions.
FAST_MATH = {"reassoc", "nsz", "nnan"}


class Chains(NamedTuple):
    """Tasks with their waits (task, from its finish?, to our finish?), sorted by the task that waits."""

    first_wait: Array
    waits: Array
    gaps: Array
    tasks: Array
    durations: Array  # By task and entry. Entry 0 is the nominal one.
    demands: Array
    capacities: Array
    settings: Array


class Room(NamedTuple):
    """What one pass writes. The last task stands for the start of the project."""

    times: Array  # Event by entry.
    means: Array
    joined: Array
    holders: Array  # By pool: (task, its tokens) of each holder, and in the last place how many there are.
    pairs: Array  # The handovers, and in the last row how many there are.


def _delay(times: Array, event: int, start: int) -> float:
    delay = times[0, 0] - times[0, 0]  # Keeps the sum in single precision.
    for entry in range(times.shape[1]):
        delay += max(times[event, entry], times[start, entry]) - times[start, entry]
    return float(delay)


def _raise(times: Array, event: int, other: int) -> None:
    ours, theirs = times[event], times[other]
    for entry in range(len(ours)):
        ours[entry] = max(ours[entry], theirs[entry])


def _spread(times: Array, event: int, factor: float) -> float:
    """The mean of the scenarios plus that many standard deviations."""
    total, squares, count = 0.0, 0.0, times.shape[1] - 1
    for entry in range(1, count + 1):
        total, squares = total + times[event, entry], squares + times[event, entry] * times[event, entry]
    return float(total / count + factor * max(squares / count - (total / count) ** 2, 0.0) ** 0.5)


def _join(net: Chains, room: Room, task: int, pool: int) -> None:
    """Wait for further holders until those waited for have enough tokens."""
    times, holders, start = room.times, room.holders, 2 * task
    while True:
        enough, best, least = 0, -1, 1e300
        for index in range(holders[pool, -1, 0]):
            enough += holders[pool, index, 1] if room.joined[holders[pool, index, 0]] == task else 0
        for index in range(holders[pool, -1, 0] if enough < net.demands[task, pool] else 0):
            holder = holders[pool, index, 0]
            if room.joined[holder] != task:
                delay = _delay(times, 2 * holder + 1, start)
                if delay < least:
                    best, least = holder, delay
        if best < 0:
            return
        room.joined[best] = task
        _raise(times, start, 2 * best + 1)


def _take(net: Chains, room: Room, task: int, pool: int) -> None:
    """Use the tokens that come free last, which leaves the early ones to others."""
    holders, pairs, missing = room.holders, room.pairs, net.demands[task, pool]
    count = holders[pool, -1, 0]
    for index in range(count):
        holder = holders[pool, index, 0]
        if room.joined[holder] != task and _delay(room.times, 2 * holder + 1, 2 * task) <= 0:
            room.joined[holder] = task
    while missing:
        best, latest = -1, -1.0
        for index in range(count):
            if room.joined[holders[pool, index, 0]] == task and room.means[holders[pool, index, 0]] > latest:
                best, latest = index, room.means[holders[pool, index, 0]]
        taken = min(missing, holders[pool, best, 1])
        pairs[pairs[-1, 0], 0], pairs[pairs[-1, 0], 1] = holders[pool, best, 0], task
        missing, holders[pool, best, 1], pairs[-1, 0] = (
            missing - taken,
            holders[pool, best, 1] - taken,
            pairs[-1, 0] + 1,
        )
        if not holders[pool, best, 1]:
            count -= 1
            holders[pool, best, 0], holders[pool, best, 1] = holders[pool, count, 0], holders[pool, count, 1]
    holders[pool, count, 0], holders[pool, count, 1], holders[pool, -1, 0] = task, net.demands[task, pool], count + 1


def chain(net: Chains, room: Room, sequence: Array) -> float:
    """The finish that the list's order gives, with a small share of the mean finish, and penalties for deadlines."""
    times, size, width, sampled = room.times, len(sequence), room.times.shape[1], net.settings[SAMPLED] > 0
    for pool in range(len(net.capacities)):
        room.holders[pool, 0, 0], room.holders[pool, 0, 1], room.holders[pool, -1, 0] = size, net.capacities[pool], 1
    for entry in range(width):
        times[2 * size, entry] = 0
    for task in range(size):
        room.joined[task] = -1
    extra, room.pairs[-1, 0] = 0.0, 0
    for task in sequence:
        start, finish, room.joined[size] = 2 * task, 2 * task + 1, task
        for entry in range(width):
            times[start, entry] = net.tasks[task, RELEASE]
        for wait in range(net.first_wait[task], net.first_wait[task + 1]):
            event = 2 * net.waits[wait, 0] + net.waits[wait, 1]
            gap = net.gaps[wait] - net.durations[task, 0] if net.waits[wait, 2] else net.gaps[wait]
            for entry in range(width):
                times[start, entry] = max(times[start, entry], times[event, entry] + gap)
        for pool in range(len(net.capacities)):
            if net.demands[task, pool]:
                _join(net, room, task, pool)
        if sampled:
            times[start, 0] = max(times[start, 0], _spread(times, start, net.settings[BUFFER]))
        for entry in range(width):
            times[start, entry] = max(times[start, entry], times[start, 0])
            times[finish, entry] = times[start, entry] + net.durations[task, entry]
        for entry in range(width if sampled else 1, width):
            late = times[start, entry - 1] + net.durations[task, 0] + net.tasks[task, OVERRUN]
            times[finish, entry] = max(times[finish, entry], late)
        _raise(times, 2 * size, finish)
        room.means[task] = _delay(times, finish, 2 * size + 1) / width
        extra += 0.1 * room.means[task] / size
        extra += 10 * max(times[finish, 0 if sampled else width - 1] - net.tasks[task, DEADLINE], 0)
        for pool in range(len(net.capacities)):
            if net.demands[task, pool]:
                _take(net, room, task, pool)
    return extra + (_spread(times, 2 * size, net.settings[PROMISE]) if sampled else float(times[2 * size, width - 1]))


def _waits_for(net: Chains, task: int, other: int) -> bool:
    found = False
    for wait in range(net.first_wait[task], net.first_wait[task + 1]):
        found |= net.waits[wait, 0] == other
    return found


def anneal(net: Chains, room: Room, lists: Array, scores: Array, moves: Array, allowances: Array) -> None:
    """Shift a task by each (position, distance) as links allow. Row 0 is the current list, and row 1 the best."""
    current, size = lists[0], lists.shape[1]
    for move in range(len(moves)):
        origin, step = moves[move, 0], 1 if moves[move, 1] > 0 else -1
        task, at = current[origin], origin
        while at != origin + moves[move, 1] and 0 <= at + step < size:
            other = current[at + step]
            if _waits_for(net, task, other) or _waits_for(net, other, task):
                break
            current[at], current[at + step], at = other, task, at + step
        score = chain(net, room, current) if at != origin else scores[0]
        if score <= scores[0] + allowances[move]:
            scores[0], at = score, origin
        while at != origin:
            current[at], current[at - step], at = current[at - step], task, at - step
        if scores[0] < scores[1]:
            scores[1] = scores[0]
            for index in range(size):
                lists[1, index] = current[index]

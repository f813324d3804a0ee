"""Which tasks the links leave unordered, and the minimal sets of them that overload a limit. Sets are bit masks."""

from collections.abc import Sequence

from robust.orders import Wait, finished_before, members


def unordered(size: int, given: Sequence[Wait]) -> list[int]:
    """For each task, the others that may overlap it."""
    before = finished_before(size, given)
    free = [(1 << size) - 1 & ~mask & ~(1 << task) for task, mask in enumerate(before)]
    for task, mask in enumerate(before):
        for other in members(mask):
            free[other] &= ~(1 << task)
    return free


def minimal_sets(beside: Sequence[int], demands: Sequence[int], capacity: int, effort: int) -> list[int] | None:
    """The sets that may overlap and overload, though no part of them does; None if that takes more than `effort`."""
    ranked = sorted((task for task, demand in enumerate(demands) if demand), key=lambda task: -demands[task])
    found, stack = [], [(0, capacity, ranked)]
    while stack:
        chosen, room, candidates = stack.pop()
        remaining = sum(demands[task] for task in candidates)
        for index, task in enumerate(candidates):
            if remaining <= room:
                break
            remaining, effort = remaining - demands[task], effort - 1
            if demands[task] > room:
                found.append(chosen | 1 << task)
            else:
                rest = [other for other in candidates[index + 1 :] if beside[task] >> other & 1]
                stack.append((chosen | 1 << task, room - demands[task], rest))
        if effort < 0:
            return None
    return found

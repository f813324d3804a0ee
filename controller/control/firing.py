"""Searching for firing sequences in a supervised net whose control places may be negative."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from controller.engines.run import Run
from controller.synthesis import ControlPlace
from petri import Marking, Net
from petri.numbers import Number

Vector = tuple[int, ...]


class State(NamedTuple):
    """The plant's marking, and the tokens of each control place."""

    marking: Marking
    slack: Vector


class Route(NamedTuple):
    """Tokens to add to each control place, and then transitions to fire."""

    added: Vector
    sequence: list[str]


class Game:
    """A control place that is short of tokens blocks what takes from it, so no constraint ever gets worse."""

    def __init__(self, plant: Net, places: Sequence[ControlPlace], marking: Marking, target: Marking | None) -> None:
        self.plant, self.places, self.target = plant, places, target
        self.start = State(marking, tuple(place.tokens for place in places))
        self.transitions = list(plant.transitions)

    def is_goal(self, state: State) -> bool:
        """Whether every constraint holds, at the target if there is one."""
        return min(state.slack, default=0) >= 0 and (self.target is None or state.marking == self.target)

    def shortage(self, state: State, transition: str) -> Vector:
        """The tokens that each control place lacks to allow the transition."""
        pairs = zip(self.places, state.slack, strict=True)
        return tuple(
            max(0, place.takes[transition] - held) if transition in place.takes else 0 for place, held in pairs
        )

    def after(self, state: State, transition: str) -> State:
        """The state after a firing that the plant allows."""
        slack = tuple(held + place.effect(transition) for place, held in zip(self.places, state.slack, strict=True))
        return State(self.plant.fire(transition, state.marking), slack)

    def enabled(self, state: State) -> Iterator[tuple[int, str]]:
        """The transitions that can fire, with their positions."""
        for position, name in enumerate(self.transitions):
            if not self.plant.obstacle(name, state.marking) and not any(self.shortage(state, name)):
                yield position, name

    def order(self, firings: Vector, added: Vector, run: Run) -> Route | set[int] | None:
        """An order for some of these firings that reaches the goal; None if time runs out.

        If there is none, it returns the transitions that were enabled when all their firings had been used. Any
        sequence that works with no more added tokens must fire one of those more often.
        """
        first = _topped_up(self.start, added)
        seen, exits, sequence = {firings}, set[int](), list[str]()
        stack = [(first, firings, self.enabled(first))]
        while stack and run.remaining:
            state, left, options = stack[-1]
            if self.is_goal(state):
                return Route(added, sequence)
            for position, name in options:
                rest = (*left[:position], left[position] - 1, *left[position + 1 :])
                if not left[position]:
                    exits.add(position)
                elif rest not in seen:
                    seen.add(rest)
                    sequence.append(name)
                    stack.append((reached := self.after(state, name), rest, self.enabled(reached)))
                    break
            else:
                stack.pop()
                del sequence[-1:]
        return None if stack else exits

    def cheapest(
        self, costs: Mapping[str, Number], prices: Sequence[Number | None], most: int, run: Run
    ) -> Route | bool:
        """The cheapest route by Dijkstra's search, buying tokens when they are needed; else whether none exists."""
        queue: list[tuple[Number, int, State]] = [(0, 0, self.start)]
        best: dict[State, tuple[Number, State, str | None, Vector]] = {self.start: (0, self.start, None, ())}
        pushes = 0
        while queue and len(best) < most and run.remaining:
            cost, _, state = heapq.heappop(queue)
            if cost > best[state][0]:
                continue
            if self.is_goal(state):
                return self._route(best, state)
            steps: list[tuple[str | None, Vector]] = [(None, tuple(max(0, -held) for held in state.slack))]
            steps += [(name, self.shortage(state, name)) for name in self.plant.enabled(state.marking)]
            for name, bought in steps:
                if any(count and price is None for count, price in zip(bought, prices, strict=True)):
                    continue
                total: Number = cost + sum(count * (price or 0) for count, price in zip(bought, prices, strict=True))
                reached = _topped_up(state, bought)
                if name is not None:
                    reached, total = self.after(reached, name), total + costs[name]
                if reached not in best or total < best[reached][0]:
                    best[reached], pushes = (total, state, name, bought), pushes + 1
                    heapq.heappush(queue, (total, pushes, reached))
        return not queue

    def _route(self, best: Mapping[State, tuple[Number, State, str | None, Vector]], state: State) -> Route:
        added, sequence = [0] * len(self.places), []
        while state != self.start:
            _, state, name, bought = best[state]
            added = [so_far + more for so_far, more in zip(added, bought, strict=True)]
            sequence += [] if name is None else [name]
        return Route(tuple(added), sequence[::-1])


def _topped_up(state: State, added: Vector) -> State:
    return State(state.marking, tuple(held + more for held, more in zip(state.slack, added, strict=True)))

"""The state equation of a reconfiguration as an integer program."""

from collections.abc import Iterable

from controller.control.firing import Game, Vector
from controller.control.prices import Prices
from controller.engines.milp import Program
from controller.engines.run import Run


class StateEquation:
    """Minimise `c·v` subject to `m + D v >= 0` for plant and control places.

    `v` counts the firings of each plant transition, and then of each control transition.
    """

    def __init__(self, game: Game, prices: Prices) -> None:
        self.program = program = Program("reconfiguration")
        plant, split = game.plant, len(game.transitions)
        names = [*game.transitions, *(place.control_transition for place in game.places)]
        self.columns = [
            program.column(name, 0, 0 if cost is None else None) for name, cost in zip(names, prices.costs, strict=True)
        ]
        self.buyable = [column for column in self.columns[split:] if prices.costs[column] is not None]
        rows: dict[str, list[tuple[int, float]]] = {place: [] for place in plant.places}
        for column, name in enumerate(game.transitions):
            for key, amount in plant.effect(name).items():
                rows[key].append((column, amount))
        for key, terms in rows.items():
            held, capacity = game.start.marking[key], plant.places[key].capacity
            program.at_least(terms, -held) if game.target is None else program.equal(terms, game.target[key] - held)
            if capacity is not None:
                program.at_most(terms, capacity - held)
        for column, place in enumerate(game.places, split):
            effects = [(each, place.effect(name)) for each, name in enumerate(game.transitions)]
            program.at_least([*effects, (column, 1)], -place.tokens)
        self.objective = [(column, float(cost or 0)) for column, cost in enumerate(prices.costs)]
        if prices.gamma:
            self._protect(prices)

    def _protect(self, prices: Prices) -> None:
        threshold = self.program.column("threshold", 0, None, whole=False)
        self.objective.append((threshold, float(prices.gamma)))
        for column, rise in enumerate(prices.rises):
            excess = self.program.column("excess", 0, None, whole=False)
            self.program.at_least([(threshold, 1), (excess, 1), (column, -float(rise))], 0)
            self.objective.append((excess, 1))

    def solve(self, run: Run) -> tuple[Vector | None, bool]:
        """A cheapest vector, if any, and whether that is proved."""
        self.program.minimize(self.objective)
        answer = self.program.solve(run)
        vector = None if answer.values is None else tuple(round(answer.values[column]) for column in self.columns)
        return vector, answer.proved

    def require_more(self, vector: Vector, exits: Iterable[int]) -> None:
        """Cut off a vector: one of these transitions, or a control transition, must fire more often than in it."""
        choices = {column: self.program.column("more") for column in [*sorted(exits), *self.buyable]}
        for column, chosen in choices.items():
            self.program.at_least([(column, 1), (chosen, -vector[column] - 1)], 0)
        self.program.at_least(((chosen, 1) for chosen in choices.values()), 1)

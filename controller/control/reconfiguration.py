"""The cheapest way back to a legal marking: program (1) to (3) of Adida and Joshi (2009), for any net."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from controller.control.firing import Game, Route
from controller.control.prices import Prices, read_prices
from controller.engines.run import Run
from controller.engines.watching import watched
from controller.linear import Constraint
from controller.synthesis import control_places, net_constraint
from controller.terms import Term
from controller.workflow.plan import Status
from controller.workflow.tasks import DeviationLike
from petri import InputError, Net
from petri.numbers import Number, not_negative, plain
from petri.records import jsonable

_CUTS_BEFORE_SEARCH = 12
_MOST_SEARCHED = 200_000


@dataclass(frozen=True)
class Reconfiguration:
    """Tokens to add to control places (`relaxed`, by id), then the `sequence` to fire, and the `marking` it ends in.

    `cost` is nominal, `objective` includes the cost budget's protection, and `bound` is a proved lower bound on it.
    """

    status: Status
    cost: Number | None = None
    objective: Number | None = None
    bound: Number | None = None
    sequence: Sequence[str] = ()
    relaxed: Mapping[str, int] = field(default_factory=dict)
    marking: Mapping[str, int] | None = None
    constraints: Mapping[str, str] = field(default_factory=dict)
    stopped: str | None = None
    reason: str | None = None

    @property
    def found(self) -> bool:
        """Whether there is a way."""
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The result as it is printed in JSON."""
        return {"cost": None, **jsonable(self)}


def reconfigure(
    plant: Net,
    constraints: Iterable[str | Constraint[Term]] | str = (),
    *,
    marking: Mapping[str, int] | None = None,
    target: Mapping[str, int] | None = None,
    costs: Mapping[str, Number] | None = None,
    relax_cost: Number | Mapping[str, Number] | None = None,
    cost_deviation: DeviationLike | Mapping[str, DeviationLike] = None,
    cost_gamma: Number = 0,
    solver: str | None = None,
    time_limit: Number = 60,
) -> Reconfiguration:
    """The cheapest firings from `marking` (by default the initial one) to a legal marking, or to `target`.

    A transition costs 1 unless `costs` says otherwise. With `relax_cost`, tokens can be bought for the control places,
    which are called control1, control2, ... On the way, no constraint is broken or made worse.

    >>> room = Net()
    >>> room.add_places(inside=3)
    >>> room.add_transition("leave", "inside")
    >>> reconfigure(room, ["inside <= 1"], costs={"leave": 4}).sequence
    ['leave', 'leave']
    """
    start, places = plant.marking(marking), []
    for number, given in enumerate([constraints] if isinstance(constraints, str | Constraint) else constraints, 1):
        places += control_places(plant, net_constraint(plant, given), str(given), f"control{number}", start)
    if not places and target is None:
        raise InputError("there is nothing to reach: give a constraint or a target marking")
    prices = read_prices(plant, places, costs, relax_cost, cost_deviation, cost_gamma)
    return reconfigure_places(
        Game(plant, places, start, None if target is None else plant.marking(target)), prices, solver, time_limit
    )


def reconfigure_places(game: Game, prices: Prices, solver: str | None, time_limit: Number) -> Reconfiguration:
    """Reconfigure a plant whose control places are already made."""
    game.plant.refuse("reconfiguration", "reset")
    run = Run(float(not_negative(time_limit, "time_limit")), options={"solver": solver})
    route, bound, proved = watched(lambda: _search(game, prices, run), run.interrupt)
    stopped = "interrupt" if run.interrupt.requested else None if proved else "time limit"
    labels = {place.id: place.label for place in game.places}
    if route is None:
        goal = "a marking that meets the constraints" if game.target is None else "the target"
        reason = f"no firing sequence reaches {goal}" if proved else f"no way was found before the {stopped}"
        return Reconfiguration(
            "infeasible" if proved else "unknown", constraints=labels, stopped=stopped, reason=reason
        )
    counts = _counts(game, route)
    objective = prices.protected(counts)
    return Reconfiguration(
        "optimal" if proved else "feasible",
        cost=plain(prices.nominal(counts)),
        objective=plain(objective),
        bound=plain(objective if proved else min(bound, objective)),
        sequence=route.sequence,
        relaxed={place.id: tokens for place, tokens in zip(game.places, route.added, strict=True) if tokens},
        marking=game.plant.fire(route.sequence, game.start.marking),
        constraints=labels,
        stopped=stopped,
    )


def _counts(game: Game, route: Route) -> list[int]:
    fired = Counter(route.sequence)
    return [*(fired[name] for name in game.transitions), *route.added]


def _search(game: Game, prices: Prices, run: Run) -> tuple[Route | None, Number, bool]:
    """Solve the state equation, and cut off each firing vector that has no order.

    Cycles can feed the cuts for ever, so after a few of them the markings themselves are searched.
    """
    from controller.control.state_equation import StateEquation

    program, split = StateEquation(game, prices), len(game.transitions)
    best: Route | None = None
    bound: Number = 0
    for cuts in count():
        vector, proved = program.solve(run)
        if vector is None:
            return best, bound, proved
        bound = prices.protected(vector) if proved else bound
        if best is not None and prices.protected(_counts(game, best)) <= bound:
            break
        ordered = game.order(vector[:split], vector[split:], run if proved else Run(1))
        if isinstance(ordered, Route):
            return ordered, bound, proved
        if ordered is None or not proved:
            return best, bound, False
        program.require_more(vector, ordered)
        if cuts == _CUTS_BEFORE_SEARCH:
            costs = {name: cost or 0 for name, cost in zip(game.transitions, prices.costs, strict=False)}
            searched = game.cheapest(costs, prices.costs[split:], _MOST_SEARCHED, run.part(run.remaining / 2))
            best = searched if isinstance(searched, Route) else None
            if searched is True or (best is not None and not prices.gamma):
                break
    return best, bound, True

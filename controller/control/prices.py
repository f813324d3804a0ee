"""What firings and added tokens cost in a reconfiguration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from controller.synthesis import ControlPlace
from controller.workflow.tasks import DeviationLike, amount_of
from petri import InputError, Net
from petri.errors import unknown
from petri.numbers import Number, not_negative, sum_of_largest

DEFAULT_COST = 1


@dataclass(frozen=True)
class Prices:
    """For each transition and then each control place: the cost of one firing or token, and how far it can rise.

    A control place with no price cannot be relaxed. All the firings of one transition are one uncertain item.
    """

    costs: Sequence[Number | None]
    rises: Sequence[Number]
    gamma: Number

    def nominal(self, counts: Sequence[int]) -> Number:
        """The cost with nothing rising."""
        return sum(count * (cost or 0) for count, cost in zip(counts, self.costs, strict=True))

    def protected(self, counts: Sequence[int]) -> Number:
        """The cost with the worst `gamma` items rising."""
        rises = (count * rise for count, rise in zip(counts, self.rises, strict=True))
        return self.nominal(counts) + sum_of_largest(rises, self.gamma)


def read_prices(
    plant: Net,
    places: Sequence[ControlPlace],
    costs: Mapping[str, Number] | None = None,
    relax_cost: Number | Mapping[str, Number] | None = None,
    cost_deviation: DeviationLike | Mapping[str, DeviationLike] = None,
    cost_gamma: Number = 0,
) -> Prices:
    """Check the prices. Mappings name transitions or control places, and "*" stands for the rest."""
    ids = [place.id for place in places]
    firing = {"*": DEFAULT_COST, **(costs or {})}
    relaxing = relax_cost if isinstance(relax_cost, Mapping) else {"*": relax_cost}
    rising = cost_deviation if isinstance(cost_deviation, Mapping) else {"*": cost_deviation}
    for option, kind, given, names in (
        ("cost", "transition", firing, list(plant.transitions)),
        ("relax_cost", "control place", relaxing, ids),
        ("cost_deviation", "transition or control place", rising, [*plant.transitions, *ids]),
    ):
        for name in given.keys() - {"*", *names}:
            raise unknown(kind, name, names, (option,))
    listed: list[Number | None] = [not_negative(firing.get(name, firing["*"]), "cost") for name in plant.transitions]
    for price in (relaxing.get(name, relaxing.get("*")) for name in ids):
        listed.append(None if price is None else not_negative(price, "relax_cost"))
    pairs = zip([*plant.transitions, *ids], listed, strict=True)
    rises = [amount_of(rising.get(name, rising.get("*")), cost or 0) for name, cost in pairs]
    gamma = not_negative(cost_gamma, "cost_gamma")
    if gamma and not any(rises):
        raise InputError("the cost budget has nothing to act on: give a cost deviation")
    return Prices(listed, rises, gamma)

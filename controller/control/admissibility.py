"""Stronger constraints whose control places neither block the uncontrollable nor watch the unobservable."""

from collections.abc import Mapping

from controller.linear import Constraint, Expression
from controller.synthesis import ControlPlace
from controller.terms import Term
from petri import Net

_LARGEST_WEIGHT = 10**6
_LARGEST_MULTIPLE = 1000


def is_admissible(plant: Net, place: ControlPlace) -> bool:
    """Whether the place takes nothing from an uncontrollable transition, and no unobservable one changes it."""
    blocks = any(not plant.transitions[name].controllable for name in place.takes)
    watches = any(place.effect(name) for name, each in plant.transitions.items() if not each.observable)
    return not blocks and not watches


def admissible_row(
    plant: Net, place: ControlPlace, marking: Mapping[str, int] | None = None
) -> Constraint[Term] | None:
    """An admissible row that implies the place's own, and holds at the marking if that does; None if none is found.

    The row `l·m <= b` becomes `(r1 + r2 l)·m <= r2 (b + 1) - 1`, for `r1 >= 0` and `r2 >= 1` (Moody and Antsaklis). An
    integer program finds the least `r2`, then the `r1` that costs the fewest tokens now, then the smallest. A firing
    term on an uncontrollable transition is met by making `r1` large enough wherever that transition is enabled.
    """
    if is_admissible(plant, place):
        return place.row
    from ortools.sat.python import cp_model

    start, weights = plant.marking(marking), {term: int(weight) for term, weight in place.row.left.weights.items()}
    emptied = {arc.source for arc in plant.arcs if arc.kind == "reset"}
    model, weighted = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    extra = {name: model.new_int_var(0, 0 if name in emptied else _LARGEST_WEIGHT, "") for name in plant.places}
    multiple = model.new_int_var(1, _LARGEST_MULTIPLE, "")

    def added(amounts: Mapping[str, int]) -> cp_model.LinearExpr:
        return weighted([extra[name] for name in amounts], list(amounts.values()))

    for name, transition in plant.transitions.items():
        growth = added(plant.effect(name)) - multiple * place.effect(name)
        if not transition.observable:
            model.add(growth == 0)
        if not transition.controllable:
            model.add(growth <= 0)
            model.add(added(plant.inputs(name)) >= multiple * weights.pop(Term("firing", name), 0))
    if place.tokens >= 0:
        model.add(added(start) <= multiple * (place.tokens + 1) - 1)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, 10
    solver.parameters.catch_sigint_signal = False
    row = None
    for objective in (multiple, added(start), added(dict.fromkeys(plant.places, 1))):
        model.minimize(objective)
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        model.add(objective <= solver.value(objective))
        factor = solver.value(multiple)
        left = Expression({Term("tokens", name): solver.value(variable) for name, variable in extra.items()})
        left += Expression(weights) * factor
        order = [Term("tokens", name) for name in plant.places] + list(weights)
        left = Expression({term: left.weights.get(term, 0) for term in order})
        row = Constraint(left, "<=", factor * (place.row.limit + 1) - 1)
    return row

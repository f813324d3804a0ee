"""Finding a guaranteed plan: an annealed order first, then the exact model where that is small enough."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from controller.engines import ENGINES, Method
from controller.engines.run import Run
from controller.planning.planner import better_of, solve_formulation, with_bound
from controller.planning.question import Question
from controller.program.formulation import Formulation
from controller.program.specifications import Chosen, CostLimit, Deadline
from controller.workflow.plan import Pair, Plan
from petri.errors import UnsupportedError
from petri.numbers import Number
from robust.chaining import OrderSearch
from robust.guarantee.certificate import order_violations, overloads
from robust.guarantee.overloading import unordered
from robust.guarantee.specification import Guarantee, overruns
from robust.orders import waits, without_implied
from robust.sharing import shares

_TINY, _SMALL = 10, 45
# Conditional rows that can be built and searched to some effect in one second.
_ROWS_PER_SECOND = 1500
_FINISHING_SECONDS_PER_TIME = 4e-4


@dataclass(frozen=True)
class _Padded:
    """Every slot holds the part of its overrun beyond `threshold`.

    Any order that such a plan obeys ends, after N overruns, at most N thresholds later than the plan.
    """

    threshold: Number

    def apply(self, model: Formulation) -> None:
        for key, modes in zip(model.lengths, overruns(model), strict=True):
            for name, overrun in modes.items() if key not in model.net.state.begun else ():
                model.lengthen(key, name, max(0, overrun - self.threshold))


class _Search:
    def __init__(self, question: Question, guarantee: Guarantee, run: Run) -> None:
        self.question, self.guarantee, self.net = question, guarantee, question.net
        self.free = question.without(Guarantee)
        self.relaxed = self.free.model(replace(guarantee, order=()))
        self.pools, self.size = shares(self.net, str(guarantee)), len(self.net.project.tasks)
        self.levels = min(guarantee.gamma, self.size) + 1
        finishing = min(_FINISHING_SECONDS_PER_TIME * self.size * self.levels, run.seconds / 3)
        self.run, self.whole = replace(run.stage(run.nominal - finishing), options={}), run

    def timetable(self, plan: Plan, order: tuple[Pair, ...]) -> Plan:
        """The earliest plan with these choices and this order. It is brief, and runs even when time is up."""
        model = self.free.model(Chosen(plan), replace(self.guarantee, order=order))
        made = solve_formulation(
            model, ENGINES["auto"], Run(max(0.5, self.whole.nominal / 15), workers=self.whole.workers), explain=False
        )
        if made.found:
            for fault in order_violations(self.net, made, self.guarantee.gamma, Fraction(1, 10**12)):
                raise RuntimeError(f"an order failed its check, which is a bug in petriplan: {fault}")
        return made

    def annealed(self, threshold: Number, seconds: float) -> Plan:
        """Modes, hires and a first list come from an ordinary plan with padded slots."""
        small = self.size <= _SMALL
        base = self.free if self.question.goal == "cost" else self.free.without(Deadline)
        start = self.run.part(min(seconds * 0.4, 0.15) if small and not self.relaxed.extras else seconds * 0.92)
        model = base.model(_Padded(threshold))
        try:  # A proof for the padded plan is of no use here, so evolution gets every core where it can.
            plan = solve_formulation(model, ENGINES["auto" if small else "genetic"], start, explain=False)
        except UnsupportedError:
            plan = solve_formulation(model, ENGINES["auto"], start, explain=False)
        if not plan.found:
            return plan
        modes = [slot.mode for slot in plan.tasks.values()]
        lengths = [own[mode] for own, mode in zip(self.relaxed.lengths.values(), modes, strict=True)]
        late = [float(own[mode]) for own, mode in zip(overruns(self.relaxed), modes, strict=True)]
        durations = np.repeat(np.array(lengths, dtype=float)[:, None], self.levels, axis=1)
        search = OrderSearch(self.net, plan, self.pools, durations, late)
        if not search.possible:
            return Plan("unknown")
        return self.timetable(plan, search.order(self.run.part(seconds - start.elapsed)))

    def first_plan(self, seconds: float) -> Plan | None:
        """The best of the annealed plans. On a large project, the best threshold gets a second, longer turn."""
        sizes = sorted(overrun for modes in overruns(self.relaxed) for overrun in modes.values())
        chooses = self.relaxed.extras or any(len(modes) > 1 for modes in self.relaxed.lengths.values())
        ranks = (1, 0.75, 0.4) if chooses else (1, 0.75) if self.size > _SMALL else (0.75,)
        thresholds = list(
            dict.fromkeys([*(sizes[int(rank * (len(sizes) - 1))] for rank in ranks), *[0] * bool(chooses)])
        )
        probing = seconds if self.size <= _SMALL else seconds / 6
        tried: list[tuple[Plan, Number]] = []

        def attempt(threshold: Number, seconds: float) -> None:
            if (plan := self.annealed(threshold, seconds)).found:
                tried.append((plan, threshold))
                tried.sort(key=lambda each: each[0].objective or 0)
                self.run.tell(plan.objective, None)

        for threshold in thresholds:
            attempt(threshold, probing / len(thresholds))
        if probing < seconds and self.run.remaining:
            attempt(tried[0][1] if tried else thresholds[0], min(seconds - probing, self.run.remaining))
        return tried[0][0] if tried else None

    def lower_bound(self) -> Number | None:
        """Links and total work alone. Where cost is minimised, the ordinary plan's bound is usually better."""
        model = self.relaxed if self.question.goal == "makespan" else self.free.without(CostLimit).model()
        return solve_formulation(model, ENGINES["cpsat"], self.run.part(0.02 * self.run.nominal), explain=False).bound

    def tidied(self, plan: Plan) -> Plan:
        """The plan without pairs that no limit needs."""
        order = list(without_implied(self.net, plan.order or ()))
        for pair in order[::-1] if self.size <= _SMALL else ():
            rest = [other for other in order if other != pair]
            order = order if any(overloads(self.net, plan, rest, self.pools)) else rest
        made = self.timetable(plan, tuple(order))
        if made.objective is None or made.objective > (plan.objective or 0):
            return plan
        return with_bound(replace(made, notes=plan.notes), plan.bound)

    def plan(self, method: Method, explain: bool) -> Plan:
        """With `auto`, a heuristic comes first. Any other method gets the exact model at once."""
        known, run = None, self.run
        if method.name == "auto" and self.size > _TINY:
            pairs = sum(mask.bit_count() for mask in unordered(self.size, waits(self.net))) * bool(self.pools)
            exact = self.size <= _SMALL or pairs * (self.levels + len(self.pools)) < _ROWS_PER_SECOND * run.nominal
            bound = None if self.size <= _SMALL else self.lower_bound()
            seconds = min(run.nominal / 5, 1.0) if self.size <= _SMALL else run.nominal * (0.4 if exact else 1)
            known = self.first_plan(seconds)
            known = known and with_bound(known, bound)
            if known and (known.status == "optimal" or not exact or not run.remaining):
                return known
        engine = ENGINES["cpsat"] if method.name == "auto" else method
        run = replace(run, options=self.whole.options)
        found = solve_formulation(self.question.model(), engine, run, explain, known.objective if known else None)
        best = better_of(known, found) if known else found
        return self.tidied(best) if best.found else best


def guaranteed_plan(question: Question, guarantee: Guarantee, method: Method, run: Run, explain: bool) -> Plan:
    """The best plan whose order keeps the guarantee."""
    return _Search(question, guarantee, run).plan(method, explain)

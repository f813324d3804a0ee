"""The options of planning, under the same names in Python and on the command line."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import partial
from typing import Any

from controller.engines import TECHNIQUES
from controller.engines.run import Run, usable_cores
from controller.planning.planner import Progress
from controller.program.formulation import OBJECTIVES, Specification
from controller.program.specifications import own_specifications
from controller.workflow.project import Project
from controller.workflow.tasks import Deviation, DeviationLike
from petri.errors import InputError, UnsupportedError, unknown
from petri.numbers import Number, not_negative, whole
from petri.records import jsonable
from petri.storage import FilePath
from petriplan.arguments import PerTask, amounts_by_task, chance, per_task, rule_named, time_in
from petriplan.formats.scenario_file import ScenarioSource, load_scenarios
from petriplan.formats.times import any_date
from robust.budgets import CostBudget, TaskBudget
from robust.guarantee.specification import Guarantee
from robust.methods import BUFFERING, METHODS
from robust.risk.beliefs import Beliefs, Promise, StepChance, parse_family
from robust.timecost.criticality import COST_MODELS, CriticalCostBudget
from robust.timecost.slack import DEFAULT_THRESHOLD

DEFAULT_TIME_LIMIT = 60
_METHOD_OPTIONS = ("solver", "export", "gap", "iterations", "rule")
QUESTION = (
    "deadline",
    "cost_limit",
    "minimize",
    "duration_deviation",
    "cost_deviation",
    "task_gamma",
    "cost_gamma",
    "cost_model",
    "slack_threshold",
    "project_gamma",
    "confidence",
    "stability",
    "step_confidence",
    "rule",
    "distribution",
)


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `plan`.

    deadline, cost_limit: replace the project's own. With a calendar, the deadline may be a date.
    minimize: "cost" or "makespan"; by default cost, if the project has any.
    method: one of `METHODS`.
    time_limit: seconds, after which the best plan so far is returned.
    seed, workers: the search's randomness and threads; by default every core is used.
    duration_deviation, cost_deviation: an amount or "25%", for whatever states none of its own.
    task_gamma: each task's budget: one number, or numbers by task id with "*" for the rest.
    cost_gamma: how many cost items may rise at once.
    cost_model: which costs may rise: "all" (the default), "critical" or "critical-first".
    slack_threshold: the share of its duration up to which a task's slack makes it critical; 0.25 by default.
    project_gamma: how many tasks may overrun at once.
    confidence: the chance with which a promised finish is met.
    stability: with `confidence`, the share of starts that should keep their planned times; 0.5 by default.
    step_confidence: the joint chance at each decision point of a generation scheme.
    rule: the priority rule of a generation scheme, from `RULES`; LFT by default.
    distribution: one family for every task, such as "poisson" or "uniform:0.75,2.85".
    scenarios: a table of scenarios, or a list of dictionaries, in place of the project's distributions.
    specifications: further specifications, such as your own.
    solver, export: for methods built on PuLP, the solver's name and an `.lp` or `.mps` file to write.
    gap, iterations: when `benders` and `tabu` stop; by default at 0 and after 10,000.
    without: techniques to switch off, from `TECHNIQUES`.
    progress: called about ten times a second with the state of the search.
    """

    deadline: Number | str | date | None = None
    cost_limit: Number | None = None
    minimize: str | None = None
    method: str = "auto"
    time_limit: Number = DEFAULT_TIME_LIMIT
    seed: int = 0
    workers: int | None = None
    duration_deviation: DeviationLike = None
    cost_deviation: DeviationLike = None
    task_gamma: PerTask | None = None
    cost_gamma: Number | None = None
    cost_model: str | None = None
    slack_threshold: Number | None = None
    project_gamma: int | None = None
    confidence: Number | None = None
    stability: Number | None = None
    step_confidence: Number | None = None
    rule: str | None = None
    distribution: str | None = None
    scenarios: ScenarioSource | None = None
    specifications: Sequence[Specification] = ()
    solver: str | None = None
    export: FilePath | None = None
    gap: Number | None = None
    iterations: int | None = None
    without: Sequence[str] = ()
    progress: Callable[[Progress], None] | None = None

    @staticmethod
    def names() -> list[str]:
        """The name of each option."""
        return [field.name for field in fields(Options)]

    def stated(self) -> dict[str, Any]:
        """The options that change the question and not just the search, as a plan records them."""
        values = {name: getattr(self, name) for name in QUESTION if getattr(self, name) is not None}
        return {
            name: each.written() if isinstance(each, Deviation) else jsonable(each) for name, each in values.items()
        }

    @staticmethod
    def of(given: Mapping[str, Any]) -> Options:
        """The options with these values; None stands for the default."""
        names = Options.names()
        for name in given.keys() - set(names):
            raise unknown("option", name, names)
        return Options(**{name: value for name, value in given.items() if value is not None})

    def __post_init__(self) -> None:
        self._read("deadline", lambda value: str(value) if any_date(value) else not_negative(value, "deadline"))
        for name in ("confidence", "step_confidence", "stability"):
            self._read(name, partial(chance, name=name, certain=name == "stability"))
        self._read("rule", rule_named)
        self._read("distribution", lambda text: parse_family(text) and text)
        if self.stability is not None and self.confidence is None:
            raise InputError("has no effect without a confidence", ("stability",))
        for name in ("cost_limit", "time_limit", "cost_gamma", "slack_threshold", "gap"):
            self._read(name, partial(not_negative, name=name))
        for name in ("duration_deviation", "cost_deviation"):
            self._read(name, Deviation.parse)
        self._read("task_gamma", partial(amounts_by_task, name="task_gamma"))
        for name in ("seed", "project_gamma", "iterations"):
            self._read(name, partial(whole, name=name, least=0))
        self._read("workers", lambda value: whole(value, "workers", 1, 1024))
        if not self.time_limit:
            raise InputError("must be above 0", ("time_limit",))
        if self.minimize is not None and self.minimize not in OBJECTIVES:
            raise unknown("objective", self.minimize, OBJECTIVES)
        if self.cost_model is not None and self.cost_model not in COST_MODELS:
            raise unknown("cost model", self.cost_model, COST_MODELS)
        if self.cost_model is not None and self.cost_gamma is None:
            raise InputError("has no effect without a cost gamma", ("cost_model",))
        if (self.gap or 0) >= 1:
            raise InputError("is a share below 1, such as 0.02", ("gap",))
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        self._read("without", lambda names: (names,) if isinstance(names, str) else tuple(names))
        for name in self.without:
            if name not in TECHNIQUES:
                raise unknown("technique", name, TECHNIQUES, ("without",))
            if name != TECHNIQUES[0] and self.method != "time-indexed":
                raise UnsupportedError(f"only the time-indexed method uses {name}", ("without",))
        for name in _METHOD_OPTIONS:
            method = "sdgs" if self.method == "auto" and self.step_confidence is not None else self.method
            if getattr(self, name) is not None and name not in METHODS[method].options:
                takers = " or ".join(each.name for each in METHODS.values() if name in each.options)
                raise UnsupportedError(f"the {self.method} method does not take it; use the method {takers}", (name,))

    def _read(self, name: str, reader: Callable[[Any], object]) -> None:
        if getattr(self, name) is not None:
            try:
                object.__setattr__(self, name, reader(getattr(self, name)))
            except InputError as error:
                raise InputError(error.cause, (name,)) from None

    @property
    def threshold(self) -> Number:
        """The slack threshold, or its default."""
        return DEFAULT_THRESHOLD if self.slack_threshold is None else self.slack_threshold

    def adjusted(self, project: Project) -> Project:
        """The project with these options' limits and deviations."""
        limits: dict[str, Any] = {"deadline": self.deadline, "cost_limit": self.cost_limit}
        limits["deadline"] = None if self.deadline is None else time_in(project, self.deadline, "deadline", True)
        limits = {name: value for name, value in limits.items() if value is not None}
        limited = replace(project, **limits) if limits else project
        return limited.with_deviations(self.duration_deviation, self.cost_deviation)

    @property
    def by_chance(self) -> bool:
        """Whether planning draws on distributions."""
        return self.confidence is not None or self.step_confidence is not None or self.method in BUFFERING

    def beliefs(self, project: Project) -> Beliefs:
        """The distribution or the scenarios."""
        scenarios = None if self.scenarios is None else load_scenarios(self.scenarios, project)
        return Beliefs(parse_family(self.distribution) if self.distribution else None, scenarios)

    def goal(self, project: Project) -> str:
        """What to minimise."""
        return self.minimize or ("cost" if project.has_costs else "makespan")

    def all_specifications(self, project: Project) -> list[Specification]:
        """The adjusted project's own limits, the budgets, and the further specifications."""
        chosen = own_specifications(project)
        if self.task_gamma is not None:
            chosen.append(TaskBudget(per_task(self.task_gamma, project, "task_gamma")))
        for name in ("distribution", "scenarios"):
            if getattr(self, name) is not None and not self.by_chance:
                raise InputError("has no effect on a plan without a confidence or a step confidence", (name,))
        if self.confidence is not None:
            chosen.append(
                Promise(self.confidence, self.beliefs(project), 0.5 if self.stability is None else self.stability)
            )
        if self.step_confidence is not None or (self.method in BUFFERING and self.confidence is None):
            chosen.append(StepChance(self.step_confidence, self.beliefs(project)))
        chosen += self.specifications  # What follows must see any length that these add.
        if self.cost_gamma is not None and self.cost_model in (None, "all"):
            chosen.append(CostBudget(self.cost_gamma))
        elif self.cost_gamma is not None:
            chosen.append(CriticalCostBudget(self.cost_gamma, self.threshold, self.cost_model == "critical-first"))
        return chosen if self.project_gamma is None else [*chosen, Guarantee(self.project_gamma)]

    def start_run(self) -> Run:
        """A run whose clock starts now."""
        settings = {name: getattr(self, name) for name in _METHOD_OPTIONS if getattr(self, name) is not None}
        return Run(
            float(self.time_limit), self.seed, self.workers or usable_cores(), settings | {"without": self.without}
        )

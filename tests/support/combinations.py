"""Every kind of specification, to be tried with every method and command."""

import warnings
from dataclasses import dataclass
from functools import cache

import petriplan
from petriplan.formats.patch import merged
from robust.methods import METHODS


def _task(*after):
    shared = {"duration_deviation": 1, "cost_deviation": 2}
    modes = [{"duration": 3, "cost": 1, **shared}, {"duration": 2, "cost": 4, **shared}]
    return {"modes": modes, "after": list(after)}


def _using(resource):
    def modes():
        return [mode | {"uses": {"crew": 1}} for mode in _task()["modes"]]

    return {"resources": {"crew": resource}, "tasks": {"b": {"modes": modes()}, "c": {"modes": modes()}}}


@dataclass(frozen=True)
class Late:
    def apply(self, model):
        model.penalize(model.excess(model.finish("c") - 5))

    def __str__(self):
        return "the own penalty"


BASE = {"deadline": 20, "tasks": {"a": _task(), "b": _task("a"), "c": _task("a")}}
SPAN = {"from": 3, "to": 5}
# A patch on the project, options, and words by which a refusal must name it.
KINDS = {
    "Scarce resource, hiring": (_using({"capacity": 1, "hire_cost": 9}), {}, "crew"),
    "Non-renewable resource": (_using({"capacity": 1, "renewable": False, "hire_cost": 9}), {}, "crew"),
    "Periods": (_using({"capacity": 2, "periods": [SPAN | {"capacity": 0}]}), {}, "crew"),
    "Offers": (_using({"capacity": 1, "offers": [SPAN | {"cost": 1}]}), {}, "crew|offers"),
    "Quotas": (_using({"capacity": 2, "quotas": [{"limit": 1, "during": [[3, 5]]}]}), {}, "quota"),
    "Constraint on `running`": ({"constraints": ["running(b) + running(c) <= 1"]}, {}, "constraint"),
    "Other constraint": ({"constraints": ["started(b) <= done(c)"]}, {}, "constraint"),
    "SS, FF and SF links": ({"tasks": {"c": {"after": [{"task": "a", "type": "FF", "lag": 1}]}}}, {}, "links"),
    "Maximal lags": ({"tasks": {"c": {"after": [{"task": "a", "max_lag": 1}]}}}, {}, "maximal lag"),
    "Release, task deadline": ({"tasks": {"c": {"release": 4, "deadline": 15}}}, {}, "deadline"),
    "Due times": ({"tasks": {"c": {"due": 5, "late_cost": 2}}}, {}, "due times"),
    "Cost limit": ({"cost_limit": 11}, {}, "cost limit"),
    "Least makespan": ({}, {"minimize": "makespan"}, "least cost"),
    "`task_gamma`": ({}, {"task_gamma": 1}, "task budget"),
    "`cost_gamma`": ({}, {"cost_gamma": 1}, "cost budget"),
    "`cost_model` on critical tasks": ({}, {"cost_gamma": 1, "cost_model": "critical"}, "critical|cost_model"),
    "`project_gamma`": ({}, {"project_gamma": 1}, "guarantee"),
    "`confidence`": ({}, {"confidence": 0.8}, "confidence"),
    "`step_confidence`": ({}, {"step_confidence": 0.8}, "step.confidence"),
    "Your own specification": ({}, {"specifications": [Late()]}, "own penalty"),
}
COMMANDS = ("check", "replan", "whatif", "tradeoff", "simulate", "quantile", "targets", "study")
COLUMNS = (*METHODS, *COMMANDS)


def attempt(kind, column):
    """Whether the pair works. A plan must pass `check`, and a refusal raises `UnsupportedError`."""
    patch, options, _ = KINDS[kind]
    project = merged(merged(BASE, patch), {"tasks": {"c": {"target_cost": 1, "late_cost": 3}}})
    made = cache(lambda: petriplan.plan(project, **options))
    if column in METHODS:
        needs = {"step_confidence": 0.8} if column in ("sdgs", "rah", "serial", "parallel") else {}
        return petriplan.check(project, petriplan.plan(project, method=column, **needs | options)).valid
    again = {name: value for name, value in options.items() if "confidence" in name or name == "specifications"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", petriplan.InputWarning)
        if column == "replan":
            status = {"now": 1, "progress": {"a": {"start": 0, "remaining": 3}}}
            return petriplan.check(project, petriplan.replan(project, made(), status, **again)).valid
        return {
            "check": lambda: petriplan.check(project, made()).valid,
            "whatif": lambda: len(petriplan.whatif(project, made(), **again).slips) == 3,
            "tradeoff": lambda: petriplan.tradeoff(project, **options).exact,
            "simulate": lambda: petriplan.simulate(project, made(), runs=50).runs == 50,
            "quantile": lambda: petriplan.quantile(project, made(), runs=20).makespan > 0,
            "targets": lambda: petriplan.targets(project, made(), runs=5).status == "optimal",
            "study": lambda: petriplan.study([project], **options).rows[0]["status"] != "error",
        }[column]()

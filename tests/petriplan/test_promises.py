"""Programs keep working, and stored files keep opening."""

import dataclasses
import inspect
import json
import typing
from pathlib import Path

import pytest
import typer
import yaml

import petriplan
from petriplan.cli import app
from petriplan.formats.project_file import project_to_dict
from petriplan.replanning import Slip
from petriplan.tradeoffs import Point
from places import MEDICAL
from robust.risk.results import Spread, TaskRisk

HERE = Path(__file__).parent
STORED = HERE / "format1"


def arguments(name, function):
    """Arguments that may be given by position keep their positions."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = "" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else f"{position}:"
        yield f"{name}({place}{each.name})"


def flags(name, command):
    yield from (f"{name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield f"{name} {word}"
        yield from flags(f"{name} {word}", inner)


def surface():
    lines = {*petriplan.__all__, *flags("petriplan", typer.main.get_command(app))}
    for each in (*(getattr(petriplan, name) for name in petriplan.__all__), Point, Slip, Spread, TaskRisk):
        if inspect.isfunction(each):
            lines.update(arguments(each.__name__, each))
        elif dataclasses.is_dataclass(each):
            lines.update(f"{each.__name__}.{field.name}" for field in dataclasses.fields(each))
        if inspect.isclass(each) and typing.Protocol not in each.__bases__ and each is not petriplan.Options:
            members = (name for name, value in vars(each).items() if name[0] != "_")
            lines.update(f"{each.__name__}.{name}" for name in members)
    return lines - {f"Formulation.{internal}" for internal in ("extras", "full_cost", "objectives")}


def test_the_public_surface_is_the_pinned_one():
    assert surface() == set((HERE / "public_surface.txt").read_text().splitlines())


def test_a_stored_project_opens_whole():
    project = petriplan.load(STORED / "project.yaml")
    assert project_to_dict(project) == yaml.safe_load((STORED / "project.yaml").read_text())
    assert petriplan.load(STORED / "project.xlsx") == project


@pytest.mark.parametrize("name", ["plan", "repair", "guarantee", "promise"])
def test_a_stored_plan_opens_whole_and_still_holds(name):
    plan = petriplan.load_plan(STORED / f"{name}.json")
    assert plan.to_dict() == json.loads((STORED / f"{name}.json").read_text())
    assert petriplan.check(STORED / "project.yaml" if name in ("plan", "repair") else MEDICAL, plan).valid


def test_a_stored_status_gives_the_stored_repair():
    repaired = petriplan.replan(STORED / "project.yaml", STORED / "plan.json", STORED / "status.yaml")
    stored = petriplan.load_plan(STORED / "repair.json")
    assert (repaired.objective, repaired.now, repaired.changes) == (stored.objective, stored.now, stored.changes)

"""`simulate`, `quantile` and `targets`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

import petriplan
from petriplan.cli.common import Json, command, print_json, say
from petriplan.cli.flags import PICTURES, PLANNING, READING
from petriplan.cli.results import OptionalPlan, OrderPlan, Pictures, ProjectFile, project_of

_WORLD = ("scenarios", "distribution", "duration_deviation", "runs", "seed", "time_limit")


@command("runs", "policy", "overtime_cost", "executor", *PICTURES, *PLANNING, *READING)
def simulate(file: ProjectFile, plan: OptionalPlan = None, json: Json = False, **options: Any) -> None:
    """Play a plan many times, and show how likely its finish and its cost are."""
    from petriplan.cli.progress import showing_progress
    from petriplan.text import answers, risks
    from petriplan.text.tables import fact_lines, table_lines

    project, pictures = project_of(file, options, plan), Pictures.of(options, file, plan)
    with showing_progress() as progress:
        result = petriplan.simulate(project, plan, progress=progress, **options)
    if json:
        print_json(result.to_dict())
    else:
        tables = [
            table_lines(*each, range(1, 6))
            for each in (risks.spread_table(project, result), risks.driver_table(result))
            if each[1]
        ]
        blocks = [
            [answers.simulation_answer(project, result)],
            tables[0],
            fact_lines(risks.simulation_facts(result)),
            *tables[1:],
        ]
        say("\n\n".join(map("\n".join, blocks)))
    pictures.write(project, result)


@command(*_WORLD, *READING)
def quantile(
    file: ProjectFile,
    plan: OrderPlan = None,
    confidence: Annotated[str, typer.Option(metavar="P", help="The chance of keeping the makespan.")] = "0.9",
    method: Annotated[str, typer.Option(metavar="slpa|allpea", help="By scenarios or by paths.")] = "slpa",
    json: Json = False,
    **options: Any,
) -> None:
    """Find the makespan that is kept with a given chance, over scenarios."""
    from petri.numbers import shown

    level: Any = confidence
    result = petriplan.quantile(project_of(file, options, plan), plan, confidence=level, method=method, **options)
    date = f" ({result.finish_date})" if result.finish_date else ""
    answer = f"With a chance of {shown(result.confidence)}, the makespan is at most {shown(result.makespan)}{date}."
    print_json(result.to_dict()) if json else say("\n".join([answer, *(f"Note: {note}." for note in result.notes)]))


@command("crash_budget", *_WORLD, *PICTURES, *READING)
def targets(file: ProjectFile, plan: OrderPlan = None, json: Json = False, **options: Any) -> None:
    """Set the target finishes that cost least on average."""
    from petriplan.text import answers, risks
    from petriplan.text.tables import fact_lines, table_lines

    project, pictures = project_of(file, options, plan), Pictures.of(options, file, plan)
    result = petriplan.targets(project, plan, **options)
    facts = [*fact_lines(risks.target_facts(result)), *(f"Note: {note}." for note in result.notes)]
    blocks = [[answers.targets_answer(project, result)], table_lines(*risks.target_table(result), (1, 2, 3)), facts]
    print_json(result.to_dict()) if json else say("\n\n".join(map("\n".join, blocks)))
    pictures.write(project, result)

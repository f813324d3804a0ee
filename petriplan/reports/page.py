"""A result as charts, and as one offline page."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from controller.workflow.plan import Plan
from controller.workflow.project import Project
from controller.workflow.supervision import supervise_project
from petri.drawing import net_to_dot
from petri.rendering import render
from petri.storage import FilePath, make_folder, printable, write_atomically
from petriplan.context import changed, load_schedule, refuse_foreign
from petriplan.files import PlanSource, ProjectSource, load_for
from petriplan.reports import risk_charts, schedule_charts
from petriplan.reports.style import picture
from petriplan.text import answers, risks
from petriplan.text.plans import summary_facts, task_columns
from petriplan.text.repairs import repair_facts
from petriplan.text.tables import sentence
from petriplan.text.tradeoffs import curve_table
from petriplan.tradeoffs import Tradeoff
from robust.risk.results import Simulation
from robust.targets.setting import Targets

Result = Plan | Simulation | Tradeoff | Targets
_MOST_NODES = 70


@dataclass(frozen=True)
class _Section:
    title: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    pictures: Sequence[Markup] = ()
    table: risks.Table | None = None
    numbers: Collection[int] = ()
    kind: str = "chart"


def _as_planned(source: ProjectSource, result: Result) -> Project:
    plan = result.plan if isinstance(result, Simulation) else result
    project = load_for(source, plan if isinstance(plan, Plan) else None)
    if not isinstance(plan, Plan) or not plan.found:
        return project
    project = changed(project, plan)
    refuse_foreign(project, plan, plan)
    return project


def _figures(project: Project, result: Result, old: PlanSource | None) -> dict[str, Figure]:
    def numbered(name: str, figures: list[Figure]) -> dict[str, Figure]:
        return {f"{name}-{number}" if figures[1:] else name: each for number, each in enumerate(figures, 1)}

    if isinstance(result, Tradeoff):
        return {"tradeoff": risk_charts.tradeoff_chart(project, result)}
    if isinstance(result, Targets):
        return {"targets": risk_charts.target_chart(project, result)}
    if isinstance(result, Simulation):
        drivers = {"drivers": risk_charts.driver_chart(project, result)} if risks.drivers(result) else {}
        return {"finish": risk_charts.finish_chart(project, result), **drivers, **_figures(project, result.plan, old)}
    if not result.found:
        return {}
    gantt = schedule_charts.gantt_charts(project, result, None if old is None else load_schedule(old))
    return numbered("gantt", gantt) | numbered("resources", schedule_charts.resource_charts(project, result))


def charts(
    project: ProjectSource, result: Result, folder: FilePath | None = None, *, old: PlanSource | None = None
) -> dict[str, Figure]:
    """The charts of a plan, a simulation, a trade-off or targets, by name. `old` is the plan that a repair replaces.

    With a `folder`, each is also written there as SVG and as PNG.
    """
    figures = _figures(_as_planned(project, result), result, old)
    if folder is not None:
        make_folder(folder)
        for name, figure in figures.items():
            write_atomically(Path(folder) / f"{name}.svg", picture(figure, "svg"))
            write_atomically(Path(folder) / f"{name}.png", picture(figure, "png"))
    return figures


def _inline(svg: bytes) -> Markup:
    """Matplotlib and Graphviz have already escaped all text."""
    text = svg.decode()
    return Markup(re.sub(r"<!--.*?-->", "", text[text.index("<svg") :], flags=re.DOTALL))


def _plan_sections(project: Project, plan: Plan, pictures: Mapping[str, list[Markup]]) -> Iterator[_Section]:
    notes = list(map(sentence, plan.notes or ()))
    if not plan.found:
        yield _Section(facts={"Conflict": "; ".join(plan.conflict)} if plan.conflict else {}, notes=notes)
        return
    yield _Section(facts=(repair_facts(plan.repair) if plan.repair else {}) | summary_facts(project, plan), notes=notes)
    yield _Section("Schedule", pictures=pictures["gantt"])
    if "resources" in pictures:
        more = len(schedule_charts.resource_use(project, plan)) - schedule_charts.MOST_RESOURCES
        yield _Section("Resources", notes=[f"{more} more are not drawn."] * (more > 0), pictures=pictures["resources"])
    columns, texts = task_columns(project, plan, shorten=False)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    yield _Section("Tasks", table=(list(columns), rows), numbers=range(texts, len(columns)))
    if 5 * len(plan.tasks) <= _MOST_NODES:
        net = supervise_project(project.following(plan)).with_hiring()
        if len(net.places) + len(net.transitions) <= _MOST_NODES:
            drawing = _inline(render(net_to_dot(net, direction="down"), "svg"))
            note = "The plan's modes as a Petri net. Each limit is a control place, which a task needs tokens from."
            yield _Section("Supervised net", notes=[note], pictures=[drawing], kind="net")


def report(
    project: ProjectSource, result: Result, output: FilePath | None = None, *, old: PlanSource | None = None
) -> str:
    """One offline page for a plan, a simulation, a trade-off or targets. With `output`, it is also written there."""
    loaded, pictures = _as_planned(project, result), dict[str, list[Markup]]()
    for name, figure in _figures(loaded, result, old).items():
        pictures.setdefault(name.split("-")[0], []).append(_inline(picture(figure, "svg")))
    if isinstance(result, Plan):
        answer, sections = answers.plan_answer(loaded, result), list(_plan_sections(loaded, result, pictures))
    elif isinstance(result, Simulation):
        answer, (facts, *rest) = (
            answers.simulation_answer(loaded, result),
            _plan_sections(loaded, result.plan, pictures),
        )
        sections = [
            _Section(facts=risks.simulation_facts(result)),
            _Section(
                "When it finishes",
                pictures=pictures["finish"],
                table=risks.spread_table(loaded, result),
                numbers=range(1, 6),
            ),
            *[_Section("What drives the finish", pictures=pictures.get("drivers", ()))] * ("drivers" in pictures),
            replace(facts, title="The plan"),
            *rest,
        ]
    elif isinstance(result, Tradeoff):
        answer, table = answers.tradeoff_answer(loaded, result), curve_table(result)
        note = "Every point is proved." if result.exact else "The curve is not proved complete and best."
        sections = [_Section("The curve", {}, [note], pictures["tradeoff"], table, range(len(table[0]) - 1))]
    else:
        answer, notes = answers.targets_answer(loaded, result), list(map(sentence, result.notes))
        sections = [
            _Section("", risks.target_facts(result), notes),
            _Section("Targets", {}, (), pictures["targets"], risks.target_table(result), (1, 2, 3)),
        ]
    environment = jinja2.Environment(
        autoescape=True, finalize=lambda x: x if isinstance(x, Markup) else printable(str(x))
    )
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    page = template.render(title=loaded.name or "Project", answer=answer, sections=sections)
    if output is not None:
        write_atomically(output, page)
    return page

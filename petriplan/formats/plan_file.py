"""Plans to and from files."""

from typing import Any, Literal

from controller.workflow.plan import PLAN_FORMAT, Costs, Plan, Repair, Slot
from controller.workflow.resources import Offer
from petri.errors import InputError
from petri.records import jsonable
from petri.storage import FilePath
from petriplan.formats.document import read_document
from petriplan.formats.patch import with_numbers
from petriplan.formats.project_schema import OfferEntry
from petriplan.formats.schema import Entry, Numeric, check_format, validated


class SlotEntry(Entry):
    """When a task runs."""

    mode: str = "1"
    start: Numeric
    finish: Numeric
    buffer: Numeric = None
    start_date: str | None = None
    finish_date: str | None = None


class RepairEntry(Entry):
    """How a plan differs from the one before it."""

    moved: dict[str, Numeric]
    modes: dict[str, tuple[str, str]]
    added: tuple[str, ...]
    removed: tuple[str, ...]
    hired: dict[str, int]
    extra_cost: Numeric
    extra_time: Numeric


class CostsEntry(Entry):
    """The cost if no, every, or every critical task overspends."""

    expected: Numeric
    worst_case: Numeric
    reference: Numeric


class ReadingEntry(Entry):
    """How the project's file was read."""

    columns: dict[str, str] | None = None
    capacity: dict[str, str] | None = None
    start: str | None = None
    date_order: str | None = None
    sheet: str | None = None


class PlanEntry(Entry):
    """A plan. One written by hand needs only `tasks`."""

    format: int = PLAN_FORMAT
    status: Literal["optimal", "feasible", "infeasible", "unknown"] = "feasible"
    objective: Numeric = None
    bound: Numeric = None
    gap: Numeric = None
    cost: Numeric = None
    makespan: Numeric = None
    hired: dict[str, int] = {}
    tasks: dict[str, SlotEntry]
    minimize: str | None = None
    method: str | None = None
    deadline: Numeric = None
    stopped: str | None = None
    reason: str | None = None
    earliest_finish: Numeric = None
    conflict: tuple[str, ...] | None = None
    notes: tuple[str, ...] | None = None
    cause: str | None = None
    bought: dict[str, list[OfferEntry]] | None = None
    options: dict[str, Any] | None = None
    now: Numeric = None
    begun: tuple[str, ...] | None = None
    changes: tuple[dict[str, Any], ...] | None = None
    repair: RepairEntry | None = None
    costs: CostsEntry | None = None
    order: tuple[tuple[str, str], ...] | None = None
    worst_makespan: Numeric = None
    worst_overruns: tuple[str, ...] | None = None
    promised_finish: Numeric = None
    on_time: Numeric = None
    starts_on_time: Numeric = None
    finish_date: str | None = None
    reading: ReadingEntry | None = None


def read_plan_file(path: FilePath) -> Plan:
    """Read a plan from JSON or YAML."""
    document = read_document(path)
    with document.locating():
        return plan_from_dict(document.content)


def plan_from_dict(content: Any) -> Plan:
    """The plan that a file with this content describes."""
    check_format(content, PLAN_FORMAT)
    tasks = content.get("tasks") if isinstance(content, dict) else None
    if isinstance(tasks, dict) and any(
        isinstance(t, dict) and {"duration", "modes"} & t.keys() for t in tasks.values()
    ):
        raise InputError("this is a project, not a plan")
    entry = validated(PlanEntry, content)
    stated = {name: _plain(value) for name, value in entry if name not in ("format", "gap", "tasks")}
    stated["options"] = with_numbers(entry.options)
    stated["changes"] = entry.changes and tuple(with_numbers(entry.changes))
    stated["bought"] = entry.bought and {key: tuple(Offer(**dict(o)) for o in own) for key, own in entry.bought.items()}
    stated["repair"] = entry.repair and Repair(**{name: _plain(value) for name, value in entry.repair})
    stated["reading"] = entry.reading and entry.reading.model_dump(exclude_none=True)
    stated["costs"] = entry.costs and Costs(**_plain(dict(entry.costs)))
    return Plan(**stated, tasks={key: Slot(**jsonable(dict(slot))) for key, slot in entry.tasks.items()})


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value if isinstance(value, tuple) else jsonable(value)

"""The keys of a project file."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

from controller.workflow.distributions import PARAMETERS
from controller.workflow.tasks import Distribution
from petri.errors import InputError
from petri.numbers import exact, ratio
from petriplan.formats.schema import Deviating, Entry, Numeric


def _distribution(content: Any) -> Distribution:
    if not isinstance(content, dict) or len(content) != 1:
        raise InputError("expected one family with its parameters, as in {triangular: [4, 5, 9]}")
    ((family, given),) = content.items()
    if family in PARAMETERS and isinstance(given, dict) != (family == "discrete"):
        shape = "{value: probability}" if family == "discrete" else f"[{', '.join(PARAMETERS[family])}]"
        raise InputError(f"expected {shape}", (family,))
    if isinstance(given, dict):
        given = [number for pair in given.items() for number in pair]
    return Distribution(family, tuple(given) if isinstance(given, list) else (given,))


def _as_list(content: Any) -> Any:
    return [content] if isinstance(content, str | dict) else content


def _share(content: Any) -> Any:
    return ratio(exact(content[:-1]), 100) if isinstance(content, str) and content.endswith("%") else content


_FAMILIES = {family: {"type": ["array", "number"] if names else "object"} for family, names in PARAMETERS.items()}
Distributed = Annotated[
    Any,
    PlainValidator(_distribution),
    WithJsonSchema({"type": "object", "properties": _FAMILIES, "additionalProperties": False, "maxProperties": 1}),
]


class PeriodEntry(Entry):
    """A different capacity from one time until another."""

    start: Numeric = Field(0, alias="from")
    end: Numeric = Field(None, alias="to")
    capacity: Numeric


class QuotaEntry(Entry):
    """A limit on units times periods, over spans `[from, to]`."""

    limit: Numeric
    during: list[tuple[Numeric, Numeric]]


class OfferEntry(Entry):
    """Extra units that can be bought for a period."""

    start: Numeric = Field(0, alias="from")
    end: Numeric = Field(None, alias="to")
    units: Numeric = 1
    cost: Numeric


class ResourceEntry(Entry):
    """Something that tasks use."""

    capacity: Numeric
    hire_cost: Numeric = None
    hire_limit: Numeric = None
    hire_cost_deviation: Deviating = None
    renewable: bool = True
    periods: list[PeriodEntry] = []
    quotas: list[QuotaEntry] = []
    offers: list[OfferEntry] = []

    @classmethod
    def expand(cls, content: Any) -> Any:
        return {"capacity": content} if isinstance(content, str | int | float) else content


class LinkEntry(Entry):
    """A wait for another task."""

    task: str
    type: str = "FS"
    lag: Numeric = 0
    max_lag: Numeric = None

    @classmethod
    def expand(cls, content: Any) -> Any:
        return {"task": content} if isinstance(content, str | int) else content


class ModeKeys(Entry):
    """What a mode states, and so does a task with one mode."""

    duration: Numeric = None
    cost: Numeric = 0
    uses: dict[str, Numeric] = {}
    duration_deviation: Deviating = None
    cost_deviation: Deviating = None
    distribution: Distributed = None


class ModeEntry(ModeKeys):
    """One way to do a task."""

    name: str = ""
    duration: Numeric


class CrashEntry(Entry):
    """How far a task can be shortened, and the cost per unit of time."""

    max: Numeric
    cost: Numeric


class SubcontractEntry(Entry):
    """Having a task done by others, with none of the project's resources."""

    duration: Numeric
    cost: Numeric


class TaskEntry(ModeKeys):
    """A piece of work, with either `modes` or the keys of one mode."""

    name: str | None = None
    after: Annotated[list[LinkEntry], BeforeValidator(_as_list)] = []
    modes: list[ModeEntry] | None = None
    release: Numeric = None
    deadline: Numeric = None
    crash: CrashEntry | None = None
    target_cost: Numeric = None
    early_cost: Numeric = None
    late_cost: Numeric = None
    due: Numeric = None
    subcontract: SubcontractEntry | None = None
    cancel_cost: Numeric = None
    group: Annotated[list[str], BeforeValidator(_as_list)] = []


class RiskEntry(Entry):
    """An event that may delay each of its tasks, and cost something once."""

    chance: Annotated[Numeric, BeforeValidator(_share)]
    tasks: Annotated[list[str], BeforeValidator(_as_list)] = []
    delay: Numeric = 0
    cost: Numeric = 0


class CorrelationEntry(Entry):
    """Tasks that tend to run long together."""

    tasks: list[str]
    coefficient: Numeric


class HolidayEntry(Entry):
    """Days off, from one date up to and including another."""

    start: str = Field(alias="from")
    end: str = Field(alias="to")

    @classmethod
    def expand(cls, content: Any) -> Any:
        return {"from": content, "to": content} if isinstance(content, str) else content


class CalendarEntry(Entry):
    """When work starts, and which hours are worked. `special` gives other hours by weekday or date."""

    start: str
    days: list[str] = ["mon", "tue", "wed", "thu", "fri"]
    hours: Annotated[list[str] | None, BeforeValidator(_as_list)] = None
    hours_per_day: Numeric = None
    holidays: Annotated[list[HolidayEntry], BeforeValidator(_as_list)] = []
    special: dict[str, Annotated[list[str], BeforeValidator(_as_list)]] = {}

    @classmethod
    def expand(cls, content: Any) -> Any:
        return {"start": content} if isinstance(content, str) else content


class ProjectEntry(Entry):
    """A petriplan project."""

    format: int = 1
    name: str | None = None
    deadline: Numeric = None
    cost_limit: Numeric = None
    resources: dict[str, ResourceEntry] = {}
    tasks: dict[str, TaskEntry]
    constraints: Annotated[list[str], BeforeValidator(_as_list)] = []
    calendar: CalendarEntry | None = None
    risks: dict[str, RiskEntry] = {}
    correlations: list[CorrelationEntry] = []

"""The supervised net of a project that is under way.

What has happened is a fixed prefix of every firing sequence, so the rest starts from the marking that it reaches.
Where the prefix left a control place negative and no hire can mend that, the missing tokens are forgiven.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from controller.workflow.plant import Event, TimeLimit, link_label
from controller.workflow.project import Project
from controller.workflow.replay import quota_charges
from controller.workflow.resources import Quota
from controller.workflow.state import State
from controller.workflow.supervision import Limit, ProjectNet, TokenChange, supervise_project
from controller.workflow.tasks import Link, Mode, Task
from petri.numbers import Number, ratio, shown

_FACT = "what has happened"


def resume(project: Project, state: State, binding: bool = True) -> tuple[ProjectNet, list[str]]:
    """The net from the state on, and a line for each limit that real progress has broken.

    A task that has begun may still wait, with its finish, for one that has not. Without `binding`, it no longer does.
    """
    broken: list[str] = []
    for key, link in () if binding else open_links(project, state):
        broken.append(f"{key} is due to end before {link_label(key, link)} allows")
        kept = tuple(each for each in project.tasks[key].after if each != link)
        project = replace(project, tasks={**project.tasks, key: replace(project.tasks[key], after=kept)})
    tasks = {key: _as_it_happened(key, task, state, broken) for key, task in project.tasks.items()}
    net = supervise_project(replace(project, tasks=tasks))
    pins = []
    for key in tasks:
        start = Event(key, "S")
        if key in state.begun:
            time = state.begun[key].start
            pins += [TimeLimit(None, start, time, _FACT, key, False), TimeLimit(start, None, -time, _FACT, key, False)]
        else:
            pins.append(TimeLimit(None, start, state.now, f"the present time of {shown(state.now)}", key, False))
    net = replace(net, plant=replace(net.plant, time_limits=(*net.plant.time_limits, *pins)), state=state)
    limits = [_forgiving(net, limit, broken) for limit in net.limits]
    return replace(net, limits=tuple(limits)), broken


def open_links(project: Project, state: State) -> list[tuple[str, Link]]:
    """The links by which tasks that have begun still wait for tasks that have not."""
    links = ((key, link) for key in state.begun for link in project.tasks[key].after if link.task not in state.begun)
    return [(key, link) for key, link in links if _still_binding(key, link, state, [])]


def _as_it_happened(key: str, task: Task, state: State, broken: list[str]) -> Task:
    links = [kept for link in task.after if (kept := _still_binding(key, link, state, broken))]
    if key not in state.begun:
        return replace(task, after=tuple(links))
    slot = state.begun[key]
    if task.release and slot.start < task.release:
        broken.append(f"{key} started before its release at {shown(task.release)}")
    done = state.is_done(key)
    if done and task.deadline is not None and slot.finish > task.deadline:
        broken.append(f"{key} finished after its deadline of {shown(task.deadline)}")
    mode = _rest_of(task.mode(slot.mode), slot.finish - slot.start, max(0, slot.finish - state.now))
    deadline = None if done else task.deadline
    return replace(task, modes=(mode,), after=tuple(links), release=None, deadline=deadline, crash=None)


def _rest_of(mode: Mode, duration: Number, remaining: Number) -> Mode:
    """Only the share of the work that remains is still uncertain."""
    share = min(1, ratio(remaining, mode.duration or remaining or 1))
    return replace(
        mode,
        duration=duration,
        duration_deviation=min(mode.overrun * share, remaining) if mode.duration_deviation else None,
        cost_deviation=mode.cost_deviation if remaining else None,
        distribution=None,
    )


def _still_binding(key: str, link: Link, state: State, broken: list[str]) -> Link | None:
    def time(task: str, end: str) -> Number | None:
        slot = state.begun.get(task)
        return None if slot is None else slot.start if end == "S" else slot.finish

    first, second = time(link.task, link.type[0]), time(key, link.type[1])
    if second is None:
        if first is not None and link.max_lag is not None and first + link.max_lag < state.now:
            broken.append(f"{key} has already missed its maximal lag from {link.task}")
            return replace(link, max_lag=None)
        return link
    if first is None and second - link.lag >= state.now and (link.lag < 0 or second > state.now):
        return link
    most = math.inf if link.max_lag is None else link.max_lag
    if first is None or not link.lag <= second - first <= most:
        broken.append(f"progress broke {link_label(key, link)}")
        return None
    return link if first > state.now and second > state.now else None


def _forgiving(net: ProjectNet, limit: Limit, broken: list[str]) -> Limit:
    shortfalls = list(_shortfalls(net, limit))
    if shortfalls:
        what = f"overloads {limit.resource}" if limit.resource else f"breaks the constraint {limit.place.label}"
        broken.append(f"work that has begun {what} at time {shown(shortfalls[0].start)}")
    quotas = []
    for quota in limit.quotas:
        used = sum(charge for _, charge in quota_charges(net, limit, quota, net.state.begun))
        if used > quota.limit:
            broken.append(f"work that has begun exceeds the quota of {shown(quota.limit)} on {limit.resource}")
        quotas.append(Quota(max(used, quota.limit), quota.during))
    return limit._replace(changes=(*limit.changes, *shortfalls), quotas=tuple(quotas))


def _shortfalls(net: ProjectNet, limit: Limit) -> Iterator[TokenChange]:
    """When the place is short of tokens, even if everything that is still open goes in its favour."""
    state, place = net.state, limit.place
    jumps: dict[Number, Number] = defaultdict(int, {0: place.tokens, state.now: 0} if state.now else {0: place.tokens})
    paid = state.hired.get(limit.resource or "", 0)
    jumps[0] += paid * place.unit
    if limit.can_hire:
        endless = sum(place.takes.values()) + place.tokens
        jumps[state.now] += endless if limit.most_hired is None else max(0, limit.most_hired - paid) * place.unit
    for key, nodes in net.plant.tasks.items():
        for mode in nodes.modes.values() if key in state.begun else ():
            jumps[state.begun[key].start] += place.effect(mode.start)
            jumps[state.begun[key].finish] += place.effect(mode.finish)
        if key not in state.begun:
            effects = ((place.effect(mode.start), place.effect(mode.finish)) for mode in nodes.modes.values())
            jumps[state.now] += max(max(0, start, start + finish) for start, finish in effects)
    changes = list(limit.changes)
    for offer, is_paid in limit.offers_among(state.bought):
        start, end, tokens = limit.gain(offer)
        start = start if is_paid else max(start, state.now)
        changes += [TokenChange(start, end, tokens)] if end is None or start < end else []
    for start, end, tokens in changes:
        jumps[start] += tokens
        if end is not None:
            jumps[end] -= tokens
    times, level = sorted(jumps), 0
    for start, end in zip(times, [*times[1:], None], strict=True):
        level += int(jumps[start])
        if level < 0:
            yield TokenChange(start, end, -level)

"""Small random projects, and their optima by trying every mode, hire and start. No code is shared with the product."""

import itertools
import math
import random

import numpy as np


def random_project(seed, plain=False):
    """A project file's content in whole numbers. A plain one has only finish-to-start links and fixed capacities."""
    rng = random.Random(seed)
    keys = "abcd"[: rng.choice((3, 3, 4))]
    resources = {"crew": {"capacity": rng.randint(1, 3)}, "steel": {"capacity": rng.randint(3, 7), "renewable": False}}
    for resource in resources.values():
        if rng.random() < 0.5:
            resource |= {"hire_cost": rng.randint(1, 9), "hire_limit": rng.randint(1, 2)}
            resource["hire_cost_deviation"] = rng.randint(0, 4)

    def mode():
        return {
            "duration": rng.choice((0, 1, 1, 2, 2, 3)),
            "cost": rng.randint(0, 9),
            "uses": {"crew": rng.choice((0, 1, 1, 2)), "steel": rng.randint(0, 2)},
            "duration_deviation": rng.choice((0, 0, 2)),
            "cost_deviation": rng.randint(1, 6),
        }

    tasks = {key: {"modes": [mode() for _ in range(rng.randint(1, 2))], "after": []} for key in keys}
    tasks["a"]["modes"][0]["duration_deviation"] = 2
    for first, second in itertools.combinations(keys, 2):
        if rng.random() < 0.3:
            link = {"task": first}
            if not plain:
                link |= {"type": rng.choice(("FS", "FS", "SS", "FF", "SF")), "lag": rng.choice((-1, 0, 0, 1, 2))}
                link |= {"max_lag": link["lag"] + rng.randint(0, 2)} if rng.random() < 0.25 else {}
            tasks[second]["after"].append(link)
    project = {"resources": resources, "tasks": tasks, "deadline": rng.randint(3, 10)}
    if not plain:
        _add_awkward_limits(rng, project)
    return project


def _add_awkward_limits(rng, project):
    if rng.random() < 0.4:
        start = rng.randint(0, 3)
        period = {"from": start, "to": start + rng.randint(1, 3), "capacity": rng.choice((0, 1, 4))}
        project["resources"]["crew"]["periods"] = [period]
    for key, low, high in (("release", 1, 3), ("deadline", 2, 7)):
        if rng.random() < 0.25:
            rng.choice(list(project["tasks"].values()))[key] = rng.randint(low, high)
    if rng.random() < 0.2:
        project["cost_limit"] = rng.randint(10, 30)
    if rng.random() < 0.5:
        kinds = ("running", "running", "waiting", "started", "done")
        terms = [(rng.choice((-1, 1, 1, 2)), rng.choice(kinds), key) for key in rng.sample(list(project["tasks"]), 3)]
        limit = sum(weight for weight, kind, _ in terms if kind == "waiting") + rng.randint(0, 2)
        project["constraints"] = [" + ".join(f"{w}*{kind}({key})" for w, kind, key in terms) + f" <= {limit}"]


def schedules(project, task_gamma=0):
    """For each choice of modes and hires: those, and the starts and finishes (task by schedule) that break nothing."""
    tasks, resources, horizon = project["tasks"], project["resources"], project["deadline"]
    grid = np.indices([horizon + 1] * len(tasks), dtype=np.int8).reshape(len(tasks), -1)
    for modes in itertools.product(*(task["modes"] for task in tasks.values())):
        lengths = [mode["duration"] + min(task_gamma, 1) * mode["duration_deviation"] for mode in modes]
        finishes = grid + np.array(lengths, dtype=np.int8)[:, None]
        keep = _in_time(project, grid, finishes)
        starts, finishes = grid[:, keep], finishes[:, keep]
        for units in itertools.product(*(range(each.get("hire_limit", 0) + 1) for each in resources.values())):
            hired = dict(zip(resources, units, strict=True))
            keep = _within_limits(project, modes, hired, starts, finishes)
            if keep.any():
                yield modes, hired, starts[:, keep].astype(int), finishes[:, keep].astype(int)


def _in_time(project, starts, finishes):
    keys, times = list(project["tasks"]), {"S": starts, "F": finishes}
    keep = (finishes <= project["deadline"]).all(axis=0)
    for index, task in enumerate(project["tasks"].values()):
        keep &= (starts[index] >= task.get("release", 0)) & (finishes[index] <= task.get("deadline", 99))
        for link in task["after"]:
            theirs, ours = link.get("type", "FS")
            gap = times[ours][index] - times[theirs][keys.index(link["task"])]
            keep &= (gap >= link.get("lag", 0)) & (gap <= link.get("max_lag", 99))
    return keep


def _within_limits(project, modes, hired, starts, finishes):
    keys, crew = list(project["tasks"]), project["resources"]["crew"]
    steel = project["resources"]["steel"]["capacity"] + hired["steel"]
    keep = np.full(starts.shape[1], sum(mode["uses"]["steel"] for mode in modes) <= steel)
    demands = np.array([mode["uses"]["crew"] for mode in modes])
    for time in range(project["deadline"] + 1):
        state = {"waiting": starts > time, "started": starts <= time, "done": finishes <= time}
        state["running"] = state["started"] & ~state["done"]
        periods = [each["capacity"] for each in crew.get("periods", []) if each["from"] <= time < each["to"]]
        keep &= demands @ state["running"] <= [*periods, crew["capacity"]][0] + hired["crew"]
        for text in project.get("constraints", []):
            left, limit = text.split(" <= ")
            terms = [term.replace("*", " ").replace("(", " ").rstrip(")").split() for term in left.split(" + ")]
            keep &= sum(int(w) * state[kind][keys.index(key)].astype(int) for w, kind, key in terms) <= int(limit)
    return keep


def protected_cost(project, modes, hired, cost_gamma=0):
    """The nominal cost plus the worst rise, found by trying every set of items."""
    resources = project["resources"]
    cost = sum(mode["cost"] for mode in modes) + sum(n * resources[key].get("hire_cost", 0) for key, n in hired.items())
    rises = [mode["cost_deviation"] for mode in modes]
    rises += [units * resources[key].get("hire_cost_deviation", 0) for key, units in hired.items()]
    shares = [1] * math.floor(cost_gamma) + [cost_gamma % 1]
    picks = itertools.permutations(rises, min(len(shares), len(rises)))
    return cost + max(sum(share * rise for share, rise in zip(shares, pick, strict=False)) for pick in picks)


def optimum(project, minimize, task_gamma=0, cost_gamma=0):
    """The least (objective, other objective), or None if no plan exists."""
    pairs = [
        (cost, int(finishes.max(axis=0).min()))
        for modes, hired, _, finishes in schedules(project, task_gamma)
        if (cost := protected_cost(project, modes, hired, cost_gamma)) <= project.get("cost_limit", math.inf)
    ]
    return min((pair if minimize == "cost" else pair[::-1] for pair in pairs), default=None)


def rescaled(content, factor, key=None):
    """The project with every time multiplied by a factor."""
    if isinstance(content, dict):
        return {name: rescaled(value, factor, name) for name, value in content.items()}
    if isinstance(content, list):
        return [rescaled(value, factor) for value in content]
    times = ("duration", "duration_deviation", "lag", "max_lag", "from", "to", "release", "deadline")
    return content * factor if key in times else content

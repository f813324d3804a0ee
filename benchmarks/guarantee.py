"""The project budget: `python benchmarks/guarantee.py DATA [J30_COUNT [J120_COUNT]]`.

Tasks overrun by half, rounded up. j30 is compared with the bounds of Bold and Goerigk. On j120, the guaranteed plan is
compared with the resource flows of an ordinary plan that had the same 10 seconds.
"""

import statistics
import sys
from dataclasses import replace
from pathlib import Path

import petriplan
from common import header, instances, row, timed, warm_up
from controller.workflow.supervision import supervise_project
from robust.guarantee.certificate import worst_case
from robust.placement import resource_waits


def uncertain(path: Path) -> petriplan.Project:
    project = petriplan.load(path)
    modes = {key: task.modes[0] for key, task in project.tasks.items()}
    late = {key: replace(mode, duration_deviation=(mode.duration + 1) // 2) for key, mode in modes.items()}
    return replace(project, tasks={key: replace(task, modes=[late[key]]) for key, task in project.tasks.items()})


def small(folder: Path, count: int) -> None:
    proved, times, closed = 0, [], []
    for path, known in instances(folder, count, "robust-reference.csv"):
        plan, seconds = timed(petriplan.plan, uncertain(path), project_gamma=known["gamma"], time_limit=10)
        assert plan.bound <= int(known["upper"]) and plan.objective >= int(known["lower"]), (known, plan.objective)
        proved, times = proved + (plan.status == "optimal"), [*times, seconds]
        if plan.status == "optimal" and known["lower"] != known["upper"]:
            closed.append(f"{path.stem}/{known['gamma']}: {plan.objective}")
        print(path.stem, *list(known.values())[1:], plan.bound, plan.objective, f"{seconds:.1f}", file=sys.stderr)
    header("Cases", "Proved", "Mean seconds", "Longest", "Open cases closed (instance/budget: optimum)")
    row(len(times), proved, f"{statistics.mean(times):.1f}", f"{max(times):.1f}", ", ".join(closed))


def large(folder: Path, count: int) -> None:
    gains, times = [], []
    for path, _ in instances(folder, count):
        project = uncertain(path)
        plain, net, keys = petriplan.plan(project, time_limit=10), supervise_project(project), list(project.tasks)
        flows = tuple((keys[first // 2], keys[second // 2]) for first, second, _ in resource_waits(net, plain))
        plan, seconds = timed(petriplan.plan, project, project_gamma=5, time_limit=10)
        gains.append(1 - plan.worst_makespan / worst_case(net, replace(plain, order=flows), 5).makespan)
        times.append(seconds)
        print(path.stem, plain.makespan, plan.worst_makespan, f"{gains[-1]:.1%}", file=sys.stderr)
    header("Cases", "Better worst case", "Equal", "Mean gain", "Least gain", "Longest seconds")
    row(
        count,
        sum(gain > 0 for gain in gains),
        gains.count(0),
        f"{statistics.mean(gains):.1%}",
        f"{min(gains):.1%}",
        f"{max(times):.1f}",
    )


if __name__ == "__main__":
    data = Path(sys.argv[1])
    warm_up()
    petriplan.plan(uncertain(instances(data / "j30")[0][0]), project_gamma=3)
    small(data / "j30", int(sys.argv[2]) if sys.argv[2:] else 96)
    large(data / "j120", int(sys.argv[3]) if sys.argv[3:] else 6)

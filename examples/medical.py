"""The medical support workflow of Adida and Joshi (2009), built in Python, and the price of protecting it.

It is a reconstruction: the durations and links are chosen to give the published results, and the names are ours.
"""

from petriplan import Mode, Project, Resource, Task, plan


def job(duration: int, cost: int, uses: dict[str, int], after: list[str]) -> Task:
    """A task that twice the staff can do in one unit of time, at twice the cost."""
    doubled = {resource: 2 * units for resource, units in uses.items()}
    return Task(modes=[Mode(duration, cost, uses, "standard"), Mode(1, 2 * cost, doubled, "fast")], after=after)


nursing, team = {"nurse": 1}, {"nurse": 2, "doctor": 1}
project = Project(
    name="Medical support (reconstructed)",
    deadline=8,
    resources={"nurse": Resource(2, hire_cost=100), "doctor": Resource(2, hire_cost=200)},
    tasks={
        "triage": job(2, 5, nursing, after=[]),
        "examine": job(3, 25, team, after=["triage"]),
        "stabilise": job(3, 25, team, after=["triage"]),
        "monitor": job(3, 5, nursing, after=["examine", "stabilise"]),
        "treat": job(2, 25, team, after=["examine", "stabilise"]),
        "medicate": job(2, 5, nursing, after=["examine", "stabilise"]),
    },
)

if __name__ == "__main__":
    print("Each task may overrun by half. The budget is the share of that which the plan absorbs.")
    for gamma in (0, 0.25, 0.5, 1):
        best = plan(project, duration_deviation="50%", task_gamma=gamma)
        hurried = ", ".join(key for key, slot in best.tasks.items() if slot.mode == "fast") or "nothing"
        print(f"budget {gamma:<4}  cost {best.cost}  hurry {hurried}")

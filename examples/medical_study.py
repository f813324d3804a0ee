"""The study of Adida and Joshi (2009), sections 4.2 and 4.3, on the reconstructed medical case.

It prints the mean costs of Tables 2, 5 and 6, and writes the charts of Figures 5 to 9 to the current folder. The
paper's own charts are lost from our source, so these follow its captions.
"""

from pathlib import Path

from matplotlib.figure import Figure

import petriplan

PROJECT = petriplan.load(Path(__file__).with_name("medical.yaml"))
BUDGETS = (0, 0.1, 0.25, 0.35, 0.5, 0.65, 0.7, 1, 1.5, 2)
CASES = [(deviation, family) for deviation in ("10%", "50%") for family in ("uniform", "normal")]
PENALTIES = (0, 20, 60, 100, 200)


def played(deviation: str, family: str, budget: float) -> petriplan.Simulation:
    """Each task keeps its planned modes and order, and starts as soon as it can."""
    deviations = {"duration_deviation": deviation, "cost_deviation": deviation}
    plan = petriplan.plan(PROJECT, task_gamma=budget, cost_gamma=budget, **deviations)
    return petriplan.simulate(PROJECT, plan, distribution=family, policy="asap", runs=50_000)


results = {case: [played(*case, budget) for budget in BUDGETS] for case in CASES}

print("Deviation  Budget  Nominal cost  Mean, uniform  Mean, normal")
for deviation in ("10%", "50%"):
    for budget, uniform, normal in zip(
        BUDGETS, results[deviation, "uniform"], results[deviation, "normal"], strict=True
    ):
        print(
            f"{deviation:>9}  {budget:6}  {uniform.plan.cost:12}  {uniform.cost.mean:13.1f}  {normal.cost.mean:12.1f}"
        )

totals = Figure((10, 7), layout="constrained")
for number, (case, panel) in enumerate(zip(CASES, totals.subplots(2, 2).flat, strict=True), 5):
    title, figure = f"{case[1].capitalize()}, deviations of {case[0]}", Figure((10, 3.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(BUDGETS, [result.overrun for result in results[case]], marker="o")
    left.set(title=title, xlabel="Budget", ylabel="Mean time past the deadline")
    right.plot(BUDGETS, [1 - result.on_time for result in results[case]], marker="o")
    right.set(xlabel="Budget", ylabel="Chance of missing the deadline")
    figure.savefig(f"figure-{number}.png")
    for penalty in PENALTIES:
        panel.plot(BUDGETS, [each.cost.mean + penalty * each.overrun for each in results[case]], label=str(penalty))
    panel.set(title=title, xlabel="Budget", ylabel="Mean cost with overtime")
    panel.legend(title="Penalty")
totals.savefig("figure-9.png")

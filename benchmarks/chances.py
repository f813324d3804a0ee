"""The experiment of section 4.3 of the Calabria thesis: `python benchmarks/chances.py DATA [COUNT]`.

Each method plans at each risk level, and is played on the railway. The rival is the plan whose finish with a chance of
90% is earliest. `confidence` then has to promise that chance, with no more late starts than the rival has.
"""

import statistics
import sys
from collections import defaultdict
from pathlib import Path

import petriplan
from common import header, instances, row, warm_up
from robust.risk.beliefs import RULES

METHODS = [(method, rule) for method in ("serial", "parallel", "sdgs") for rule in RULES]
METHODS += [("rah", "LFT"), ("stc", "MinD"), ("stc", "LFT"), ("rfdff", "MinD")]
FAMILIES = ("poisson", "uniform:0.75,2.85")
LEVELS = (0.8, 0.95)


def main(data: Path, count: int = 3) -> None:
    warm_up()
    trends, duels = defaultdict(list), defaultdict(list)
    for name, family, level in ((n, f, level) for n in ("j30", "j60", "j90") for f in FAMILIES for level in LEVELS):
        for path, _ in instances(data / name, count):
            project, results = petriplan.load(path), []
            for method, rule in METHODS:
                plan = petriplan.plan(project, method=method, rule=rule, step_confidence=level, distribution=family)
                results.append(result := petriplan.simulate(project, plan))
                trends[method].append((plan.makespan, result.overrun, result.on_plan, result.disruption))
            rival = min(results, key=lambda each: each.makespan.p90)
            options = {"confidence": 0.9, "stability": round(1 - rival.disruption, 4), "distribution": family}
            plan = petriplan.plan(project, time_limit=5, **options)
            ours = petriplan.simulate(project, plan, runs=100_000, seed=7)
            duels[name, family].append(
                (1 - plan.promised_finish / rival.makespan.p90, ours.on_plan, ours.disruption, rival.disruption)
            )
            print(
                path.stem,
                family,
                level,
                rival.plan.method,
                *(f"{x:.3f}" for x in duels[name, family][-1]),
                file=sys.stderr,
            )
    header("Set", "Durations", "Promise earlier by", "At least", "On time", "Late starts", "The rival's")
    for (name, family), own in duels.items():
        gains, chances, late, theirs = zip(*own, strict=True)
        means = [f"{statistics.mean(each):.1%}" for each in (gains, late, theirs)]
        row(name, family, means[0], f"{min(gains):.1%}", f"{min(chances):.1%} to {max(chances):.1%}", *means[1:])
    header("Method", "Planned makespan", "Mean overrun", "On time", "Late starts")
    for method, own in trends.items():
        makespan, overrun, chance, late = map(statistics.mean, zip(*own, strict=True))
        row(method, f"{makespan:.1f}", f"{overrun:.2f}", f"{chance:.1%}", f"{late:.1%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:3]))

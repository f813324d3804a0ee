"""State-space exploration beside SNAKES and pm4py, and deadlock prevention: `python benchmarks/nets.py DATA`."""

import resource
import sys
import warnings
from pathlib import Path

import petriplan
from common import header, row, timed
from petri.analysis.state_space import StateSpace

LARGE = ("Kanban-PT-00005", "TCPcondis-PT-05", "ResAllocation-PT-R003C010")
SMALL = ("FMS-PT-00002", "IBM319-PT-none", "CloudDeployment-PT-2a", "ParamProductionCell-PT-1")


def with_snakes(net: petriplan.Net) -> tuple[int, float]:
    from snakes.nets import StateGraph

    graph = StateGraph(petriplan.to_snakes(net))
    seconds = timed(graph.build)[1]
    return len(graph), seconds


def with_pm4py(path: Path) -> tuple[int, float]:
    import pm4py
    from pm4py.objects.petri_net.utils.reachability_graph import marking_flow_petri

    net, marking, _ = pm4py.read_pnml(str(path), auto_guess_final_marking=True)
    (incoming, _, _), seconds = timed(marking_flow_petri, net, marking)
    return len(incoming), seconds


def main(data: Path) -> None:
    StateSpace(petriplan.load_net(data / f"mcc/{SMALL[0]}.pnml"))  # Loads the compiled code.
    header("Net", "Places", "Markings", "Markings a second", "Peak memory")
    for name in LARGE:
        net = petriplan.load_net(data / f"mcc/{name}.pnml")
        size, seconds = min((timed(lambda net=net: StateSpace(net).size) for _ in range(3)), key=lambda run: run[1])
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        row(name, len(net.places), f"{size:,}", f"{size / seconds:,.0f}", f"{megabytes} MB" * (name == LARGE[0]))

    header("Net", "Markings", "Markings a second", "Times SNAKES", "Times pm4py")
    for name in SMALL:
        net = petriplan.load_net(path := data / f"mcc/{name}.pnml")
        size, seconds = min((timed(lambda net=net: StateSpace(net).size) for _ in range(5)), key=lambda run: run[1])
        peers = (with_snakes(net), with_pm4py(path))
        assert all(count == size for count, _ in peers), peers
        row(name, f"{size:,}", f"{size / seconds:,.0f}", *(f"{theirs / seconds:,.0f}" for _, theirs in peers))

    header("Net", "Markings kept", "Control places", "Proved fewest", "Seconds")
    result, seconds = timed(
        petriplan.supervise, petriplan.load_net(data / "nets/ezpeleta1995.pnml"), deadlock_free=True
    )
    row("ezpeleta1995", f"{result.kept:,}", len(result.control_places), result.fewest, f"{seconds:.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]))

"""Model 1 by Benders decomposition (section 3.1).

The master chooses modes. A path that is too long gives a feasibility cut, and the worst choice of overspends gives an
optimality cut. Cuts are gathered on the linear relaxation first. With a `gap`, the master is solved only that closely.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from controller.engines.milp import Program
from controller.engines.run import Run
from controller.planning.question import Question
from controller.workflow.plan import Plan
from petri.kernels import Array
from robust.timecost.network import ChoiceNetwork

_TOLERANCE = 1e-6


def long_paths(network: ChoiceNetwork, lengths: Array) -> Iterator[tuple[Counter[int], int]]:
    """For each task that ends too late, the path to it: the weight of each task's length, and the room for them."""
    problem, (starts, causes) = network.problem, network.earliest(lengths)
    for last, start in enumerate(starts):
        if start + lengths[last] > problem.high[2 * last + 1] + _TOLERANCE:
            weights, room, task = Counter({last: 1}), problem.high[2 * last + 1], last
            while wait := causes[task]:
                weights[task] -= wait[2]
                task, room = wait[0], room - wait[3]
                weights[task] += wait[1]
            yield weights, room - problem.low[2 * task]


def repaired(network: ChoiceNetwork, chosen: Array) -> Array | None:
    """The modes, hurried where that is cheapest on each long path until none is left; None if that fails."""
    chosen, price = chosen.copy(), network.costs + network.rises * network.gamma / len(chosen)
    while path := next(long_paths(network, network.lengths[chosen]), None):
        moves = [
            ((price[mode] - price[chosen[task]]) / saved, task, mode)
            for task in +path[0]
            for mode in range(network.first_mode[task], chosen[task])
            if (saved := network.lengths[chosen[task]] - network.lengths[mode])
        ]
        if not moves:
            return None
        _, task, chosen[task] = min(moves)
    values = list(network.problem.low)
    for variable in network.variables[chosen]:
        values[variable] = 1
    return chosen if all(row.holds(values) for row in network.problem.rows) else None


class _Master:
    def __init__(self, network: ChoiceNetwork) -> None:
        self.network, self.program = network, Program("benders")
        columns = {
            int(variable): self.program.column(network.problem.names[variable]) for variable in network.variables
        }
        self.protection = self.program.column("protection", 0, None, whole=False)
        for modes in network.problem.modes:
            self.program.equal(((columns[variable], 1) for variable in modes), 1)
        for row in network.problem.rows:
            self.program.at_most(((columns[variable], weight) for variable, weight in row.weights.items()), row.limit)
        self.program.minimize([*enumerate(network.costs.tolist()), (self.protection, 1)])

    def cut_off(self, values: Array) -> bool:
        """Add the cuts that a solution breaks, and say whether there were any."""
        network, rows, taken = self.network, self.program.rows, values[:-1]
        for weights, room in long_paths(network, np.bincount(network.owners, taken * network.lengths)):
            factors = np.array([weights[task] for task in range(len(network.problem.tasks))])
            self.program.at_most(enumerate((factors[network.owners] * network.lengths).tolist()), room)
        rises = np.bincount(network.owners, taken * network.rises)
        shares = np.clip(network.gamma - np.argsort(np.argsort(-rises)), 0, 1)
        if shares @ rises > values[-1] * (1 + _TOLERANCE) + _TOLERANCE:
            terms = enumerate((shares[network.owners] * network.rises).tolist())
            self.program.at_most([*terms, (self.protection, -1)], 0)
        return self.program.rows > rows


def solve(question: Question, run: Run) -> Plan:
    """The least cost under the deadline, with any budget on all costs."""
    network = ChoiceNetwork(question, "benders", rows=True)
    master, gap = _Master(network), float(run.options.get("gap", 0))
    best = repaired(network, network.first_mode[1:] - 1)
    value, bound = math.inf if best is None else network.value(best), 0.0
    for relaxed in (True, False):
        while run.remaining and bound < value * (1 - gap) - 1e-3:
            answer = master.program.solve(run, relaxed=relaxed, gap=0 if relaxed else gap)
            bound = max(bound, answer.bound or 0)
            if answer.values is None:
                break
            values = np.array(answer.values)
            if not relaxed:
                values[:-1] = values[:-1].round()
            favourites = np.lexsort((-values[:-1], network.owners))[network.first_mode[:-1]]
            if (mended := repaired(network, favourites)) is not None and network.value(mended) < value:
                best, value = mended, network.value(mended)
            run.tell(None if best is None else value * network.unit, network.in_money(bound))
            if not master.cut_off(values):
                break
    return network.plan(best, bound, run)

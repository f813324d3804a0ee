"""Playing many runs of a plan at once. The inner loops go over runs, so they use vector instructions."""

from typing import NamedTuple

from petri.kernels import Array

# The columns of the totals by task.
LATE_STARTS, SHIFT, TARDINESS, CRITICAL, LENGTH, SQUARE, PRODUCT = range(7)
FAST_MATH = {"reassoc", "nsz", "nnan"}
FOREVER = 1e300


class Graph(NamedTuple):
    """Events in an order of play, with what each waits for, and the pools that vary over time."""

    sequence: Array
    first_wait: Array
    sources: Array
    gaps: Array
    demands: Array  # By task and pool.
    blocks: Array  # The start, the end, the tokens that are left, and the pool.
    tolerance: float


class Runs(NamedTuple):
    """Times by event and run. `ready` is when an event could come but for its floor."""

    durations: Array
    floors: Array
    times: Array
    ready: Array
    makespans: Array
    overloaded: Array
    weights: Array


def _clear_from(graph: Graph, runs: Runs, run: int, step: int, start: float, length: float) -> float:
    """The first start at which the task fits beside the blocks and the tasks before it."""
    times, blocks, task, block = runs.times, graph.blocks, graph.sequence[step] // 2, 0
    while block < len(blocks):
        pool, later = int(blocks[block, 3]), start
        since, until = max(start, blocks[block, 0]), min(start + length, blocks[block, 1]) - graph.tolerance
        for probe in range(-1, step if graph.demands[task, pool] and since < until else -1):
            moment = since if probe < 0 else times[graph.sequence[probe], run]
            if probe < 0 or (since < moment < until and graph.demands[graph.sequence[probe] // 2, pool]):
                held, freed = graph.demands[task, pool], blocks[block, 1]
                for index in range(step):
                    event = graph.sequence[index]
                    holds = graph.demands[event // 2, pool] if event % 2 == 0 and event // 2 != task else 0
                    if holds and times[event, run] <= moment < times[event + 1, run]:
                        held, freed = held + holds, min(freed, times[event + 1, run])
                later = max(later, freed) if held > blocks[block, 2] else later
        start, block = later, 0 if start < later < FOREVER else block + 1
    return start


def play(graph: Graph, runs: Runs) -> None:
    """Each event comes at its floor, or as soon after as its waits allow."""
    times, count = runs.times, len(runs.makespans)
    for run in range(count):
        runs.makespans[run], runs.overloaded[run] = 0, 0
    for step in range(len(graph.sequence)):
        event = graph.sequence[step]
        own, ready, floor, lengths = times[event], runs.ready[event], runs.floors[event], runs.durations[event // 2]
        for run in range(count):
            ready[run] = own[run] if event % 2 else 0.0
        for wait in range(graph.first_wait[event], graph.first_wait[event + 1]):
            source, gap = times[graph.sources[wait]], graph.gaps[wait]
            for run in range(count):
                ready[run] = max(ready[run], source[run] + gap)
        for run in range(count if len(graph.blocks) else 0):
            start = times[event - 1, run] if event % 2 else max(ready[run], floor)
            length = ready[run] - start if event % 2 else lengths[run]
            if event % 2 == 0 or ready[run] > own[run]:
                clear = _clear_from(graph, runs, run, step, start, length)
                if clear > start and (event % 2 or clear >= FOREVER):
                    runs.overloaded[run] = 1
                elif clear > start:
                    ready[run] = clear
        if event % 2:
            for run in range(count):
                own[run] = ready[run]
                runs.makespans[run] = max(runs.makespans[run], ready[run])
        else:
            finish = times[event + 1]
            for run in range(count):
                own[run] = max(ready[run], floor)
                finish[run] = own[run] + lengths[run]


def measure(graph: Graph, runs: Runs, planned: Array, nominal: Array, centre: float, totals: Array) -> None:
    """Sum up each task's lateness. It is critical in a run if an unbroken chain leads from it to the last finish."""
    times, marks, makespans, slack = runs.times, runs.weights, runs.makespans, graph.tolerance
    for event in range(len(times)):
        own, mark = times[event], marks[event]
        for run in range(len(makespans)):
            mark[run] = 1.0 if own[run] >= makespans[run] - slack and event % 2 else 0.0
    for step in range(len(graph.sequence) - 1, -1, -1):
        event = graph.sequence[step]
        own, mark, task = times[event], marks[event], event // 2
        for wait in range(graph.first_wait[event], graph.first_wait[event + 1]):
            source, marked, gap = times[graph.sources[wait]], marks[graph.sources[wait]], graph.gaps[wait] + slack
            for run in range(len(makespans)):
                marked[run] = max(marked[run], mark[run] if source[run] + gap >= own[run] else 0.0)
        if event % 2:
            start, marked, lengths = times[event - 1], marks[event - 1], runs.durations[task]
            begin, end, usual = planned[event - 1], planned[event], nominal[task]
            late = shift = tardiness = critical = length = square = product = 0.0
            for run in range(len(makespans)):
                driving = mark[run] if start[run] + lengths[run] + slack >= own[run] else 0.0
                marked[run], critical, extra = max(marked[run], driving), critical + driving, lengths[run] - usual
                late += 1.0 if start[run] > begin + slack else 0.0
                shift, tardiness = shift + abs(start[run] - begin), tardiness + max(own[run] - end, 0.0)
                length, square, product = length + extra, square + extra**2, product + extra * (makespans[run] - centre)
            totals[task, LATE_STARTS], totals[task, SHIFT], totals[task, TARDINESS] = late, shift, tardiness
            totals[task, CRITICAL], totals[task, LENGTH], totals[task, SQUARE] = critical, length, square
            totals[task, PRODUCT] = product


def differentiate(graph: Graph, runs: Runs, emphasis: Array, prices: Array, blur: Array, slopes: Array) -> None:
    """The slope, in each start's floor, of the makespans weighted by `emphasis` plus the priced count of late starts.

    That count is smoothed: `blur` holds each task's half-width, and the shift of its centre.
    """
    times, weights, count = runs.times, runs.weights, len(emphasis)
    for event in range(len(times)):
        own, weight = times[event], weights[event]
        for run in range(count):
            weight[run] = emphasis[run] if event % 2 and own[run] >= runs.makespans[run] else 0.0
            emphasis[run] -= weight[run]
    for step in range(len(graph.sequence) - 1, -1, -1):
        event = graph.sequence[step]
        weight, ready, task, floor, slope = weights[event], runs.ready[event], event // 2, runs.floors[event], 0.0
        width, centre, price = blur[task, 0], floor + blur[task, 1], prices[task]
        for run in range(0 if event % 2 else count):
            held = weight[run] if ready[run] <= floor else 0.0
            near = price / width * max(0.0, 1 - abs(ready[run] - centre) / width)
            slope, weight[run] = slope + held - near, weight[run] - held + near
        slopes[task] = slopes[task] if event % 2 else slope
        for wait in range(graph.first_wait[event], graph.first_wait[event + 1]):
            source, passed, gap = times[graph.sources[wait]], weights[graph.sources[wait]], graph.gaps[wait]
            for run in range(count):
                share = weight[run] if source[run] + gap >= ready[run] else 0.0
                passed[run], weight[run] = passed[run] + share, weight[run] - share
        passed = weights[event - event % 2]
        for run in range(count if event % 2 else 0):
            passed[run] += weight[run]

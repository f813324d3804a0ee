"""Breeding genomes, and improving each by justification."""

from typing import NamedTuple

from controller.engines.genetic.schedule_kernel import (
    BACKWARD,
    CHEAPER,
    FASTER,
    FINISH,
    FORWARD,
    FREE,
    HIRED,
    KEEP,
    LEAST,
    MASK,
    MODE,
    MOST,
    NEVER,
    NEXT,
    PARALLEL,
    SHIFT,
    START,
    TIME,
    UNIT,
    WORD,
    Network,
    Work,
    generate,
)
from petri.kernels import Array

# The fitness of a genome that breaks a limit is at least this.
BROKEN = 1e30
# The entries of `Population.state` and `Population.settings`.
RANDOM, FILLED, SEEDED, BEST = range(4)
MAKESPAN_WEIGHT, TIE_WEIGHT, DEADLINE, ONLY_ORDER = range(4)
# A child is justified only while it is within this factor of its mother.
_PROMISING = 1.01
# Genomes are alike if fewer than this share of their tasks differ.
_ALIKE = 0.7


class Population(NamedTuple):
    """The first FILLED genomes are scored, those up to SEEDED wait for that, and the last two are scratch."""

    genomes: Array
    fitness: Array
    state: Array
    settings: Array
    marks: Array


def _random(state: Array, below: int) -> int:
    state[RANDOM] = state[RANDOM] * 48271 % 2147483647
    return int(state[RANDOM] * below >> 31)


def _copy(genomes: Array, source: int, target: int) -> None:
    for row in range(genomes.shape[1]):
        for column in range(genomes.shape[2]):
            genomes[target, row, column] = genomes[source, row, column]


def _excess(uses: Array, limits: Array, used: Array, old: int, new: int) -> float:
    """How far the rows would be broken, in shares of their limits, with one mode in place of another."""
    excess = 0.0
    for row in range(len(limits)):
        excess += max(0, used[row] + uses[new, row] - uses[old, row] - limits[row]) / (abs(limits[row]) + 1)
    return excess


def _repair(net: Network, work: Work, genome: Array, state: Array) -> None:
    """Hire what the modes need at the least, then change modes at random while that mends the rows."""
    size, uses, used, hires = len(work.tasks), net.uses, work.used, net.hires
    for hire in range(len(hires)):
        word, shift, mask = hires[hire, WORD], hires[hire, SHIFT], hires[hire, MASK]
        supply = net.supply[len(net.supply) - 1, 1 + word] >> shift & mask
        for task in range(size):
            short = (net.modes[genome[MODE, task], 1 + word] >> shift & mask) - supply
            genome[HIRED, hire] = max(genome[HIRED, hire], -(-short // hires[hire, UNIT]))
    for row in range(len(used)):
        used[row] = 0
        for task in range(size):
            used[row] += uses[genome[MODE, task], row]
        for hire in range(len(hires)):
            used[row] += genome[HIRED, hire] * uses[len(net.modes) + hire, row]
    excess = _excess(uses, net.limits, used, 0, 0)
    for _ in range(8 * size if excess else 0):
        task = _random(state, size)
        old, new = (
            genome[MODE, task],
            net.first_mode[task] + _random(state, net.first_mode[task + 1] - net.first_mode[task]),
        )
        better = _excess(uses, net.limits, used, old, new) < excess
        for hire in range(len(hires)):
            word, shift, mask = hires[hire, WORD], hires[hire, SHIFT], hires[hire, MASK]
            supply = (net.supply[len(net.supply) - 1, 1 + word] >> shift & mask) + genome[HIRED, hire] * hires[
                hire, UNIT
            ]
            better = better and (net.modes[new, 1 + word] >> shift & mask) <= supply
        if better:
            excess, genome[MODE, task] = _excess(uses, net.limits, used, old, new), new
            for row in range(len(used)):
                used[row] += uses[new, row] - uses[old, row]
            if not excess:
                break


def _score(net: Network, work: Work, genome: Array, settings: Array, makespan: int) -> float:
    """The fitness of the forward schedule that was just generated, once idle hires are dropped."""
    steps, hires, cost, price, late = work.steps, net.hires, 0.0, 0.0, 0.0
    for hire in range(len(hires)):
        idle, step, item = genome[HIRED, hire] - hires[hire, LEAST], 0, len(net.modes) + hire
        while hires[hire, MASK] and steps[step, TIME] < NEVER:
            free = steps[step, FREE + hires[hire, WORD]] >> hires[hire, SHIFT] & hires[hire, MASK]
            idle, step = min(idle, free // hires[hire, UNIT]), steps[step, NEXT]
        for row in range(len(net.limits)):
            if net.uses[item, row] < 0:
                idle = min(idle, (net.limits[row] - work.used[row]) // -net.uses[item, row])
        idle = max(idle, genome[HIRED, hire] - hires[hire, MOST])
        genome[HIRED, hire] -= idle
        for row in range(len(net.limits)):
            work.used[row] -= idle * net.uses[item, row]
        cost += genome[HIRED, hire] * net.values[item, 0]
    for task in range(len(work.tasks)):
        cost += net.values[genome[MODE, task], 0]
        price += net.values[genome[MODE, task], 1]
        late += max(0, genome[FINISH, task] - net.windows[task, 2], genome[START, task] - net.windows[task, 3])
    broken = _excess(net.uses, net.limits, work.used, 0, 0) + late / (settings[DEADLINE] + 1) / len(work.tasks)
    if broken:
        return float(BROKEN * (1 + broken))
    ties = price if settings[MAKESPAN_WEIGHT] else makespan
    return float(cost + settings[MAKESPAN_WEIGHT] * makespan + settings[TIE_WEIGHT] * ties)


def _cross(net: Network, people: Population, mother: int, father: int, child: int, direction: int) -> None:
    """Two-point crossover of the lists, in which each task brings its mode, and then mutation."""
    genomes, marks, state, size = people.genomes, people.marks, people.state, len(people.marks)
    _copy(genomes, mother, child)
    length = size // 4 + _random(state, size // 2 + 1)
    first = _random(state, size - length + 1)
    for position in range(size):
        marks[genomes[mother, direction, position]] = position
    filled = first
    for position in range(size):
        task = genomes[father, direction, position]
        if filled < first + length and marks[task] >= first:
            genomes[child, direction, filled], genomes[child, MODE, task] = task, genomes[father, MODE, task]
            marks[task], filled = -1, filled + 1
    for position in range(first, size):
        if marks[genomes[mother, direction, position]] >= 0:
            genomes[child, direction, filled] = genomes[mother, direction, position]
            filled += 1
    for _ in range(_random(state, 4)):
        here = _random(state, size)
        there = min(size - 1, here + 1 + _random(state, min(size // 4 + 2, 30)))
        task = genomes[child, direction, here]
        genomes[child, direction, here], genomes[child, direction, there] = genomes[child, direction, there], task
    for _ in range(_random(state, 3)):
        task = _random(state, size)
        genomes[child, MODE, task] = net.first_mode[task] + _random(
            state, net.first_mode[task + 1] - net.first_mode[task]
        )
    for hire in range(len(net.hires)):
        units = genomes[father if _random(state, 2) else mother, HIRED, hire]
        units += _random(state, 3) - 1 if _random(state, 2 * len(net.hires)) == 0 else 0
        genomes[child, HIRED, hire] = max(net.hires[hire, LEAST], min(net.hires[hire, MOST], units))


def _distance(genomes: Array, first: int, second: int, size: int) -> int:
    """How many tasks differ in start or mode."""
    distance = 0
    for task in range(size):
        distance += (genomes[first, START, task] != genomes[second, START, task]) | (
            genomes[first, MODE, task] != genomes[second, MODE, task]
        )
    return distance


def _admit(people: Population, child: int, fitness: float) -> None:
    """A child replaces the worst genome, unless it is like some: then it competes with the nearest alone."""
    scores, state, size = people.fitness, people.state, len(people.marks)
    victim, nearest = 0, int(size * _ALIKE) + 1
    for other in range(state[FILLED]):
        victim = other if scores[other] > scores[victim] else victim
    if fitness > scores[victim]:
        return
    for other in range(state[FILLED]):
        distance = _distance(people.genomes, child, other, size)
        if distance < nearest:
            victim, nearest = other, distance
    if fitness <= scores[victim]:
        _copy(people.genomes, child, victim)
        scores[victim] = fitness
        state[BEST] = victim if fitness <= scores[state[BEST]] else state[BEST]


def _justify(
    net: Network, work: Work, people: Population, direction: int, policy: int, passes: int, hope: float
) -> float:
    """Schedule the child back and forth while that helps. Its best form is kept, and the fitness of that returned."""
    genomes, settings = people.genomes, people.settings
    child, best, mirror = len(genomes) - 1, BROKEN * BROKEN, 0
    for task in range(len(work.tasks)):
        mirror = max(mirror, genomes[child, FINISH, task])
    for done in range(passes):
        makespan = generate(net, work, genomes[child], direction, mirror, policy)
        if direction == FORWARD:
            fitness = _score(net, work, genomes[child], settings, makespan)
            if fitness <= best:
                _copy(genomes, child, child - 1)
            if fitness >= best or (fitness > hope and (done or policy == FASTER)):
                return min(fitness, best)
            best = fitness
        elif settings[ONLY_ORDER] and makespan > hope:
            break
        thrifty = not settings[MAKESPAN_WEIGHT] and makespan <= settings[DEADLINE]
        mirror = int(settings[DEADLINE]) if thrifty else makespan
        policy = KEEP if settings[ONLY_ORDER] else CHEAPER if thrifty or _random(people.state, 2) else FASTER
        direction = BACKWARD - direction
    return best


def evolve(net: Network, work: Work, people: Population, children: int, passes: int) -> None:
    """Score the waiting seeds, and then breed, until that many genomes have had up to that many passes each."""
    genomes, scores, state = people.genomes, people.fitness, people.state
    child = len(genomes) - 1
    for _ in range(children):
        filled = state[FILLED]
        if filled < state[SEEDED]:
            direction, policy, hope = FORWARD, PARALLEL if filled % 2 else KEEP, BROKEN * BROKEN
            _copy(genomes, filled, child)
        else:
            mother, rival = _random(state, filled), _random(state, filled)
            mother = rival if scores[rival] < scores[mother] else mother
            direction, hope = _random(state, 2), scores[mother] + abs(scores[mother]) * (_PROMISING - 1)
            policy = FASTER if people.settings[MAKESPAN_WEIGHT] and not people.settings[ONLY_ORDER] else KEEP
            _cross(net, people, mother, _random(state, filled), child, direction)
        _repair(net, work, genomes[child], state)
        fitness = _justify(net, work, people, direction, policy, passes, hope)
        if filled < state[SEEDED]:
            _copy(genomes, child - 1, filled)
            scores[filled], state[FILLED] = fitness, filled + 1
            state[BEST] = filled if not filled or fitness < scores[state[BEST]] else state[BEST]
        else:
            _admit(people, child - 1, fitness)

"""Tree-reweighted message passing (Kolmogorov 2006) over the times of events.

An arc costs the least of its options that fit between its two events. Messages move cost between arcs and events
without changing any schedule's total, so whatever they hold gives a true lower bound.
"""

from typing import NamedTuple

from petri.kernels import Array

FORWARD, BACKWARD = range(2)
_HUGE = 1e300


class Events(NamedTuple):
    """Events in topological order. `arcs[FORWARD]` lists the arcs by tail, and `arcs[BACKWARD]` by head."""

    ends: Array  # The tail and the head, by arc.
    first_arc: Array
    arcs: Array
    first_option: Array
    lengths: Array  # Ascending within an arc.


class Node(NamedTuple):
    """One subproblem. `messages[arc, 0]` goes to the tail, and `messages[arc, 1]` to the head."""

    low: Array
    high: Array
    costs: Array
    messages: Array
    beliefs: Array
    scratch: Array


def narrow(events: Events, low: Array, high: Array) -> bool:
    """Shrink the windows by the shortest options. Says whether any schedule is left."""
    ends, count = events.ends, len(events.ends)
    for index in range(count):
        ahead, back = events.arcs[FORWARD, index], events.arcs[BACKWARD, count - 1 - index]
        head, tail = ends[ahead, 1], ends[back, 0]
        low[head] = max(low[head], low[ends[ahead, 0]] + events.lengths[events.first_option[ahead]])
        high[tail] = min(high[tail], high[ends[back, 1]] - events.lengths[events.first_option[back]])
    fits = True
    for event in range(len(low)):
        fits &= low[event] <= high[event]
    return fits


def _gather(events: Events, node: Node, event: int) -> float:
    belief = node.beliefs[event, node.low[event] : node.high[event] + 1]
    for time in range(len(belief)):
        belief[time] = 0.0
    for side in range(2):
        for index in range(events.first_arc[side, event], events.first_arc[side, event + 1]):
            message = node.messages[events.arcs[side, index], side, node.low[event] :]
            for time in range(len(belief)):
                belief[time] += message[time]
    least = _HUGE
    for time in range(len(belief)):
        least = min(least, belief[time])
    return least


def _send(events: Events, node: Node, arc: int, side: int, share: float) -> float:
    """Renew the message that leaves the arc's end `side`, and return the constant taken out of it."""
    source, target, best = events.ends[arc, side], events.ends[arc, 1 - side], node.scratch
    first, last, sign = node.low[source], node.high[source], 1 - 2 * side
    begin, end, least = node.low[target], node.high[target] + 1, _HUGE
    for step in range(last - first + 1):
        time = last - step if side else first + step
        least = min(least, share * node.beliefs[source, time] - node.messages[arc, side, time])
        best[time] = least
    message = node.messages[arc, 1 - side]
    for time in range(begin, end):
        message[time] = _HUGE
    for option in range(events.first_option[arc], events.first_option[arc + 1]):
        shift, cost = sign * events.lengths[option], node.costs[option]
        since, until = max(begin, first + shift), min(end, last + shift + 1)
        if since < until:
            written, read = message[since:until], best[since - shift :]
            for time in range(len(written)):
                written[time] = min(written[time], read[time] + cost)
        # Further away, every time of the source is open.
        written = message[begin : max(begin, min(end, since))] if side else message[min(end, max(begin, until)) : end]
        for time in range(len(written)):
            written[time] = min(written[time], least + cost)
    constant = message[begin] if side else message[end - 1]
    for time in range(begin, end):
        message[time] -= constant
    return float(constant)


def sweep(events: Events, node: Node, rounds: int, enough: float, patience: float) -> float:
    """A lower bound. It stops at `enough`, or when `patience` more rounds at the present pace would not reach that."""
    count, bound, first_arc = len(node.low), -_HUGE, events.first_arc
    for _ in range(rounds):
        before = bound
        for side in range(2):
            total = 0.0
            for step in range(count):
                event = count - 1 - step if side else step
                leaving = first_arc[side, event + 1] - first_arc[side, event]
                share = 1 / max(1, leaving, first_arc[1 - side, event + 1] - first_arc[1 - side, event])
                total += _gather(events, node, event) * (1 - share * leaving)
                for index in range(first_arc[side, event], first_arc[side, event + 1]):
                    total += _send(events, node, events.arcs[side, index], side, share)
            bound = max(bound, total)
        if bound + patience * (bound - before) < enough or bound >= enough:
            break
    return bound


def _cheapest(events: Events, costs: Array, arc: int, room: int) -> int:
    best = -1
    for option in range(events.first_option[arc], events.first_option[arc + 1]):
        if events.lengths[option] <= room and (best < 0 or costs[option] < costs[best]):
            best = option
    return best


def decode(events: Events, node: Node, times: Array, chosen: Array) -> None:
    """Fix the events one by one where the messages favour them, and choose each arc's option."""
    for event in range(len(times)):
        first, last, score = node.low[event], node.high[event], node.scratch
        for time in range(first, last + 1):
            score[time] = node.beliefs[event, time]
        for index in range(events.first_arc[BACKWARD, event], events.first_arc[BACKWARD, event + 1]):
            arc = events.arcs[BACKWARD, index]
            since, option, cost = times[events.ends[arc, 0]], events.first_option[arc], _HUGE
            first = max(first, since + events.lengths[option])
            for time in range(first, last + 1):
                while option < events.first_option[arc + 1] and events.lengths[option] <= time - since:
                    cost, option = min(cost, node.costs[option]), option + 1
                score[time] += cost - node.messages[arc, 1, time]
        times[event] = first
        for time in range(first, last + 1):
            if score[time] < score[times[event]]:
                times[event] = time
    for arc in range(len(chosen)):
        chosen[arc] = _cheapest(events, node.costs, arc, times[events.ends[arc, 1]] - times[events.ends[arc, 0]])


def doubts(node: Node, tolerance: float, spans: Array) -> None:
    """For each event, the first and the last time whose belief is within the tolerance of the best."""
    for event in range(len(spans)):
        least, spans[event, 0] = _HUGE, -1
        for time in range(node.low[event], node.high[event] + 1):
            least = min(least, node.beliefs[event, time])
        for time in range(node.low[event], node.high[event] + 1):
            if node.beliefs[event, time] <= least + tolerance:
                spans[event, 0], spans[event, 1] = time if spans[event, 0] < 0 else spans[event, 0], time

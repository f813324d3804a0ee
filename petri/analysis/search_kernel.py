"""Kernels for breadth-first search over markings that are packed into 64-bit words."""

from numpy import uint64 as index  # An unsigned index spares the compiled code a test for negative ones.

from petri.kernels import Array

FINISHED, PAUSED, OVERFLOW = 0, 1, 2
_MIXER = 0x1E3779B97F4A7C15


def expand(
    guards: Array,
    tests: Array,
    keeps: Array,
    deltas: Array,
    priorities: Array,
    states: Array,
    parents: Array,
    table: Array,
    edge_starts: Array,
    targets: Array,
    labels: Array,
    counts: Array,
    most_states: int,
    lacks: Array,
    batch: Array,
) -> int:
    """Expand markings until none is left, an array is nearly full, or a place outgrows its field.

    A guard bit sits above each field, so one subtraction compares all the places of a word, and one mask finds an
    overflow. A row of `tests` is a transition, a word, and the least and most tokens in it. `counts` holds the markings
    expanded and found; after an overflow, it also gives the row of `batch` that did not fit.
    """
    words, transitions, mask = len(guards), len(lacks), len(table) - 1
    while counts[0] < counts[1]:
        done, found = counts[0], counts[1]
        first_edge, size = edge_starts[done], 0
        if found > most_states or found + len(batch) > len(states) or first_edge + len(batch) > len(targets):
            return PAUSED
        while done < found and size + transitions < len(batch):
            state, before = index(done), size
            for at in range(len(tests)):
                held, guard = states[state, index(tests[at, 1])], guards[index(tests[at, 1])]
                lacks[index(tests[at, 0])] |= ~(((held | guard) - tests[at, 2]) & (tests[at, 3] - held)) & guard
            for at in range(len(priorities)):
                if lacks[priorities[at, 0]] == 0:
                    lacks[priorities[at, 1]] = 1
            for transition in range(transitions):  # No branch here, because the processor could not predict it.
                labels[index(first_edge + size)] = transition
                size += 1 if lacks[transition] == 0 else 0
                lacks[transition] = 0
            for position in range(before, size):
                row, fired = index(position), index(labels[index(first_edge + position)])
                new = (states[state, 0] & keeps[fired, 0]) + deltas[fired, 0]
                batch[row, 0], spilled, mixed = new, new & guards[0], _mix(0, new)
                for word in range(1, words):
                    new = (states[state, word] & keeps[fired, word]) + deltas[fired, word]
                    batch[row, word], spilled, mixed = new, spilled | (new & guards[word]), _mix(mixed, new)
                if spilled:
                    counts[2] = position
                    return OVERFLOW
                batch[row, words], batch[row, words + 1] = _slot(mixed, mask), done
            done += 1
            edge_starts[index(done)] = first_edge + size
        counts[0], counts[1] = done, _enter(batch, size, states, found, parents, table, targets, first_edge)
    return FINISHED


def _enter(
    batch: Array, size: int, states: Array, found: int, parents: Array, table: Array, targets: Array, first_edge: int
) -> int:
    """Look up a batch of markings and add the new ones. The two short loops let many cache misses overlap."""
    words, mask = states.shape[1], len(table) - 1
    for row in range(size):
        targets[index(first_edge + row)] = table[index(batch[row, words])]
    for row in range(size):
        known = targets[index(first_edge + row)]
        batch[row, words + 2] = (states[index(max(known, 0)), 0] ^ batch[row, 0]) | (known >> 31)
    for row in range(size):
        if words == 1 and batch[row, words + 2] == 0:
            continue
        slot = batch[row, words]
        known = table[index(slot)]
        while known >= 0:
            word = 0
            while word < words and states[index(known), index(word)] == batch[row, index(word)]:
                word += 1
            if word == words:
                break
            slot = (slot + 1) & mask
            known = table[index(slot)]
        if known < 0:
            for word in range(words):
                states[index(found), word] = batch[row, word]
            table[index(slot)], parents[index(found)], known = found, batch[row, words + 1], found
            found += 1
        targets[index(first_edge + row)] = known
    return found


def _mix(mixed: int, word: int) -> int:
    mixed = (mixed ^ word) * _MIXER
    return mixed ^ (mixed >> 32)


def _slot(mixed: int, mask: int) -> int:
    return ((mixed * _MIXER) >> 30) & mask


def fill_table(states: Array, found: int, table: Array) -> None:
    """Enter the markings into an empty hash table."""
    mask = len(table) - 1
    for state in range(found):
        mixed = _mix(0, states[state, 0])
        for word in range(1, states.shape[1]):
            mixed = _mix(mixed, states[state, word])
        slot = _slot(mixed, mask)
        while table[index(slot)] >= 0:
            slot = (slot + 1) & mask
        table[index(slot)] = state


def components(
    edge_starts: Array, targets: Array, component: Array, low: Array, stack: Array, path: Array, cursor: Array
) -> int:
    """Tarjan's strong components of all that marking 0 reaches. `low` starts at 0 and `component` at -1."""
    count, top, depth = 0, 1, 0
    stack[0], low[0], path[0, 0], path[0, 1], cursor[0] = 0, 1, 0, 1, edge_starts[0]
    while depth >= 0:
        state = path[depth, 0]
        if cursor[depth] < edge_starts[state + 1]:
            target = targets[cursor[depth]]
            if low[target] == 0:
                stack[top] = target
                top += 1
                depth += 1
                low[target], path[depth, 0], path[depth, 1], cursor[depth] = top, target, top, edge_starts[target]
                continue
            cursor[depth] += 1
            if low[target] < low[state]:
                low[state] = low[target]
            continue
        if low[state] == path[depth, 1]:
            while top >= path[depth, 1]:
                top -= 1
                component[stack[top]] = count
                low[stack[top]] = len(low) + 1
            count += 1
        depth -= 1
    return count


def mark_live(
    edge_starts: Array, targets: Array, labels: Array, component: Array, order: Array, seen: Array, live: Array
) -> None:
    """Clear `live` for each transition that some final component lacks. `order` lists the markings by component."""
    final = True
    for position in range(len(order)):
        state = order[position]
        current = component[state]
        for edge in range(edge_starts[state], edge_starts[state + 1]):
            seen[labels[edge]] = current
            if component[targets[edge]] != current:
                final = False
        if position + 1 == len(order) or component[order[position + 1]] != current:
            if final:
                for transition in range(len(live)):
                    if seen[transition] != current:
                        live[transition] = False
            final = True

"""Minimal siphons and traps."""

from petri.net import Net

# For each transition: the places that it may feed, and those of which a siphon must then hold one.
_Rule = tuple[set[str], set[str]]
_MOST_WORK = 4 * 10**6
_WORK_PER_SET = 4000


def minimal_siphons(net: Net, most: int) -> tuple[list[list[str]], bool]:
    """The minimal sets of places that stay empty once they are empty, and whether that is all of them."""
    return _minimal_sets(net, _rules(net), most)


def minimal_traps(net: Net, most: int) -> tuple[list[list[str]], bool]:
    """The minimal sets of places that stay marked once they are marked, and whether that is all of them."""
    net.refuse("finding traps", "reset")
    return _minimal_sets(net, [(taken, given) for given, taken in _rules(net)], most)


def _rules(net: Net) -> list[_Rule]:
    rules = []
    for transition in net.transitions:
        read = {arc.source for arc in net.special_arcs(transition) if arc.kind == "read"}
        rules.append(({*net.outputs(transition), *read}, {*net.inputs(transition), *read}))
    return rules


def _minimal_sets(net: Net, named_rules: list[_Rule], most: int) -> tuple[list[list[str]], bool]:
    """Grow sets from each place in turn, branching on how to satisfy a rule. Sets of places are bit masks.

    A branch ends when its allowed places cannot complete it, or when it already holds a finished set.
    """
    bits = {place: 1 << position for position, place in enumerate(net.places)}
    masks = ((sum(bits[p] for p in fed - needed), sum(bits[p] for p in needed)) for fed, needed in named_rules)
    rules = list(dict.fromkeys(masks))
    branches = _branches(0, sum(bits.values()), sum(bits.values()))
    found: list[int] = []
    for _ in range(max(_MOST_WORK, most * _WORK_PER_SET) // (len(rules) + 1)):
        if not branches or len(found) > most:
            break
        chosen, allowed = branches.pop()
        relevant = [rule for rule in rules if rule[0] & chosen]
        unmet = [needed for _, needed in relevant if not needed & chosen]
        options = min((needed & allowed for needed in unmet), key=int.bit_count, default=0)
        if options.bit_count() == 1:
            branches.append((chosen | options, allowed))
        elif not unmet:
            if not any(_largest_within(chosen & ~bit, relevant) for bit in bits.values() if bit & chosen):
                found.append(chosen)
        elif not _largest_within(chosen, relevant) and not chosen & ~(allowed := _largest_within(allowed, rules)):
            branches += _branches(chosen, allowed, min((needed & allowed for needed in unmet), key=int.bit_count))
    sets = [[place for place, bit in bits.items() if bit & each] for each in found[:most]]
    return sorted(sets, key=len), not branches and len(found) <= most


def _branches(chosen: int, allowed: int, options: int) -> list[tuple[int, int]]:
    """One branch for each option, without the options before it, so that no set is found twice."""
    branches = []
    while bit := options & -options:
        branches.append((chosen | bit, allowed))
        options, allowed = options & ~bit, allowed & ~bit
    return branches


def _largest_within(places: int, rules: list[tuple[int, int]]) -> int:
    before = None
    while places and places != before:
        before, unsettled = places, []
        for rule in rules:
            if not rule[1] & places:
                places &= ~rule[0]
            elif rule[0] & places:
                unsettled.append(rule)
        rules = unsettled[::-1]  # Removals run along chains, in one direction or the other.
    return places

import pytest
from hypothesis import given
from hypothesis import strategies as st

from controller.parser import parse_constraint
from controller.synthesis import close_loop
from petri import InputError, Net, UnsupportedError
from petriplan import count, firing, tokens, total


def machine():
    net = Net()
    net.add_places(idle=3, busy=0)
    net.add_transition("start", "idle", "busy")
    net.add_transition("stop", "busy", "idle")
    return net


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a+2b≤3", "a + 2*b <= 3"),
        ("(a - b) / 2 >= -c + 1", "0.5*a - 0.5*b + c >= 1"),
        ("a * 3 = 1e1", "3*a == 10"),
        ("'x y' + tokens(P-1) <= 1", 'tokens("x y") + tokens("P-1") <= 1'),
    ],
)
def test_parsing(text, meaning):
    assert str(parse_constraint(text)) == meaning


def test_known_ids_need_no_quotes():
    assert str(parse_constraint("P-1-2a <= 1", {"P-1", "2a"})) == 'tokens("P-1") - tokens(2a) <= 1'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a * b <= 1", "not linear"),
        ("a + <= 1", "column 5"),
        ("0 <= a <= 1", "of its own"),
        ("a / 0 <= 1", "division by zero"),
        ("__import__('os').getcwd() <= 1", "column 17"),
        ("(" * 99, "too many nested"),
    ],
)
def test_bad_text_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_constraint(text)


@given(st.text("ab12e.+-*/()<=>,'\"\\ ≤", max_size=25))
def test_any_text_is_read_or_refused(text):
    try:
        constraint = parse_constraint(text)
    except InputError as error:
        assert error.cause
    else:
        assert parse_constraint(str(constraint)).left.weights.keys() == constraint.left.weights.keys()


@given(st.dictionaries(st.text(min_size=1, max_size=6), st.integers(-9, 9).filter(bool), min_size=1, max_size=4))
def test_printed_constraints_read_back(weights):
    constraint = total(weight * tokens(name) for name, weight in weights.items()) <= 2
    assert parse_constraint(str(constraint)).left.weights == constraint.left.weights


def test_a_chained_comparison_fails_loudly():
    with pytest.raises(TypeError, match="two constraints"):
        close_loop(machine(), [0 <= tokens("busy") <= 1])


def test_the_control_place_holds_the_slack():
    loop = close_loop(machine(), [0.5 * tokens("busy") <= 1.2])
    (place,) = loop.control_places
    assert (place.tokens, place.takes, place.gives, place.unit) == (2, {"start": 1}, {"stop": 1}, 2)
    assert loop.net.enabled(loop.net.fire(["start", "start"])) == ["stop"]
    assert loop.with_control_transitions().fire(place.control_transition)[place.id] == 4


def test_firing_and_count_constraints():
    alone = close_loop(machine(), [firing("stop") + tokens("busy") <= 2]).net
    assert alone.enabled(alone.fire("start")) == ["start", "stop"]
    assert alone.enabled(alone.fire(["start", "start"])) == []
    once = close_loop(machine(), [count("start") <= 1]).net
    assert once.enabled(once.fire(["start", "stop"])) == []


def test_faults_are_named():
    with pytest.raises(InputError, match="unknown place 'bsy'; did you mean 'busy'"):
        close_loop(machine(), ["bsy <= 1"])
    with pytest.raises(InputError, match="already breaks the constraint 'idle <= 1'"):
        close_loop(machine(), ["idle <= 1"])
    net = machine()
    net.add_arc("busy", "stop", kind="reset")
    with pytest.raises(UnsupportedError, match="reset arc"):
        close_loop(net, ["busy <= 1"])

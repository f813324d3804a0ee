from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from petri import InputError, Net
from petri.numbers import exact, plain
from petri.storage import decode, write_atomically


def water():
    net = Net("water")
    net.add_places(H2=4, O2=1, H2O=0)
    net.add_transition("burn", {"H2": 2, "O2": 1}, {"H2O": 2})
    return net


def test_matrices():
    assert water().input_matrix().toarray().tolist() == [[2], [1], [0]]
    assert water().output_matrix().toarray().tolist() == [[0], [0], [2]]
    assert water().incidence_matrix().toarray().tolist() == [[-2], [-1], [2]]


def test_the_state_equation_goes_where_firing_cannot():
    assert water().fire("burn") == water().state_equation({"burn": 1}) == {"H2": 2, "H2O": 2}
    assert water().state_equation({"burn": 2})["O2"] == -1
    with pytest.raises(InputError, match="needs 1 in 'O2', which holds 0"):
        water().fire(["burn", "burn"])


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda net: net.add_place("burn"), "used twice"),
        (lambda net: net.add_place("p", -1), "at least 0"),
        (lambda net: net.add_arc("H2", "O2"), "a place and a transition"),
        (lambda net: net.add_arc("H2", "brun"), "did you mean 'burn'"),
        (lambda net: net.add_transition("t", {"H2": 1.5}), "whole number"),
    ],
)
def test_mistakes_leave_the_net_as_it_was(mistake, cause):
    net = water()
    with pytest.raises(InputError, match=cause):
        mistake(net)
    assert (net.places, net.transitions, net.arcs) == (water().places, water().transitions, water().arcs)


@given(st.fractions(0, 1000, max_denominator=1000))
def test_small_fractions_survive_a_float(fraction):
    assert exact(plain(fraction)) == exact(str(plain(fraction))) == fraction


@pytest.mark.parametrize("value", [float("nan"), ".inf", "1e99", True, None, "1_000", "٣", [1]])
def test_what_is_not_a_number(value):
    with pytest.raises(InputError):
        exact(value)


def test_float_noise_is_removed():
    assert exact(0.1 + 0.2) == Fraction(3, 10)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert decode("name: Café".encode(encoding)) == "name: Café"


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "plan.json", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="no space left"):
        write_atomically(tmp_path / "plan.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

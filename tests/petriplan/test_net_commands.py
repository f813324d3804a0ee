import runpy

from petriplan import analyze, load_net
from places import EXAMPLES

CELL = EXAMPLES / "cell.net"


def test_analyze(cli):
    assert cli("net", "analyze", CELL, "--json").json["deadlock"] is True
    said = cli("net", "analyze", CELL, "--invariants", "--siphons").out
    assert "lathe + gear_turning + shaft_turning = 1" in said
    assert "partial" in cli("net", "analyze", CELL, "--state-limit", 3).out


def test_supervise_saves_a_live_net(cli, tmp_path):
    said = cli("net", "supervise", CELL, "-c", "rack <= 2", "--deadlock-free", "-o", tmp_path / "loop.pnml")
    assert "maximally permissive" in said.out
    assert analyze(load_net(tmp_path / "loop.pnml")).live


def test_reconfigure(cli):
    said = cli("net", "reconfigure", CELL, "--marking", "rack=3", "-c", "rack <= 1", "--cost", "ship_gear=2", "--json")
    assert (said.json["cost"], said.json["sequence"]) == (4, ["ship_gear"] * 2)
    assert cli("net", "reconfigure", CELL, "--target", "rack=9").code == 1


def test_mistakes(cli):
    for words, cause in [
        (("supervise", CELL), "nothing to enforce"),
        (("supervise", CELL, "-c", "rack <= 1", "--uncontrollable", "drop"), "unknown transition 'drop'"),
        (("reconfigure", CELL, "-c", "rack <= 1", "--cost", "ship_gear=-1"), "must not be negative"),
        (("analyze", EXAMPLES / "medical.yaml"), "not a net file"),
    ]:
        said = cli("net", *words)
        assert (said.code, cause in said.err) == (2, True), said.err


def test_pictures(cli):
    assert "rankdir=TB" in cli("draw", CELL, "--direction", "down").out
    assert cli("draw", CELL, "--view", "reachability").out.count("->") == analyze(load_net(CELL)).edges
    assert "<svg" in load_net(CELL)._repr_svg_()


def test_the_cell_example(capsys):
    runpy.run_path(str(EXAMPLES / "cell.py"), run_name="__main__")
    assert "Clearing the gear line" in capsys.readouterr().out

import pytest

from petriplan import InputError, InputWarning, Net, UnsupportedError, analyze, load_net, save
from places import DATA, needs_data
from random_nets import random_net

pytestmark = pytest.mark.filterwarnings("ignore::petri.errors.InputWarning")

# Places, transitions, arcs, tokens, and arcs that are not normal.
DIALECTS = {
    "greatspn/TrafficLight.pnml": (4, 5, 10, 1, 2),
    "pipe/ClassicGSPN.xml": (3, 3, 6, 2, 0),
    "pipe/Dining_philosophers.xml": (15, 10, 40, 10, 0),
    "pipe/inhibitorArc.xml": (1, 1, 1, 0, 1),
    "prom_pm4py/ex1.pnml": (8, 5, 14, 1, 0),
    "prom_pm4py/running-example.pnml": (9, 10, 22, 1, 0),
    "snakes/simple-pt.pnml": (2, 2, 4, 1, 0),
    "standard/pages_references_multinet.pnml": (5, 4, 10, 112, 0),
    "standard/samplePTnet.pnml": (1, 1, 1, 3, 0),
    "tapaal/inhibitor.pnml": (5, 4, 13, 1, 2),
    "tapaal/ltl_kbound.pnml": (3, 2, 4, 1, 0),
    "tapaal/player_2.pnml": (7, 4, 10, 3, 0),
    "tina/Murphy.pnml": (6, 6, 19, 5, 0),
    "tina_net/Kanban-00005.net": (16, 16, 40, 20, 0),
    "tina_net/abp.net": (12, 16, 40, 2, 0),
    "tina_net/demo.net": (4, 7, 11, 1, 2),
    "tina_net/ifip.net": (5, 5, 13, 3, 0),
    "woped/MailboxUnbounded.pnml": (5, 4, 10, 2, 0),
    "woped/Subprocesses.pnml": (9, 8, 18, 1, 0),
    "woped/TwoTrafficLightsSafeFair.pnml": (8, 6, 16, 2, 0),
    "yasper/3doublearc.pnml": (4, 4, 7, 0, 0),
    "yasper/5inhibitor.pnml": (3, 3, 6, 0, 1),
}


def content(net):
    arcs = {(arc.source, arc.target, arc.weight, arc.kind, arc.bends) for arc in net.arcs}
    return dict(net.places), dict(net.transitions), arcs, {name: net.superiors(name) for name in net.transitions}


def pnml(body):
    return f'<pnml>\n<net id="n">\n{body}</net></pnml>'


@needs_data
@pytest.mark.parametrize("name", DIALECTS)
def test_dialects_are_read_and_kept(name, tmp_path):
    net = load_net(DATA / "dialects" / name)
    special = sum(arc.kind != "normal" for arc in net.arcs)
    counts = len(net.places), len(net.transitions), len(net.arcs), sum(net.initial_marking.values()), special
    assert counts == DIALECTS[name]
    for copy in (tmp_path / "copy.pnml", tmp_path / "copy.net"):
        save(net, copy)
        assert content(load_net(copy)) == content(net)


@needs_data
@pytest.mark.parametrize("name", ["pipe/Coloured_Reader_Writer.xml", "snakes/simple-coloured.pnml"])
def test_coloured_nets_are_refused(name):
    with pytest.raises(UnsupportedError, match="coloured"):
        load_net(DATA / "dialects" / name)


def test_special_arcs_and_odd_names_survive_pnml(tmp_path):
    for seed in range(20):
        net = random_net(seed, special="capacities").with_hidden(["t0"], ["t1"])
        net.add_place("a <b> & {c}", 2, name='"x" </text>', position=(1.5, 2))
        save(net, tmp_path / "net.pnml")
        assert content(load_net(tmp_path / "net.pnml")) == content(net)


def test_tina_notation(saved, tmp_path):
    net = load_net(saved("tr {a b} p*2 q?1 r?-4K -> q\ntr t -> \npl p (3)\npl q (1)\npr {a b} > t\n", "x.net"))
    kinds = {(arc.source, arc.kind): arc.weight for arc in net.arcs}
    assert kinds == {("p", "normal"): 2, ("q", "read"): 1, ("r", "inhibitor"): 4000, ("a b", "normal"): 1}
    assert (net.enabled(), analyze(net).states) == (["a b"], 2)
    resetting = Net()
    resetting.add_places(p=1)
    resetting.add_transition("t")
    resetting.add_arc("p", "t", kind="reset")
    with pytest.raises(UnsupportedError, match="reset arc"):
        save(resetting, tmp_path / "reset.net")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (pnml('<place id="p"/>\n<arc id="a" source="p" target="nowhere"/>'), "line 4.*dangles.*nowhere"),
        (pnml('<place id="p"/><place id="p"/>'), "used twice"),
        (pnml('<place id="p"><initialMarking><text>-1</text></initialMarking></place>'), "marking of place 'p'"),
        (pnml('<place id="p"/>')[:-9], "cut off"),
        ('<!DOCTYPE pnml [<!ENTITY big "x">]>' + pnml('<place id="&big;"/>'), "entities are not expanded"),
        ("<html/>", "not PNML"),
    ],
)
def test_faults_are_named(saved, text, words):
    with pytest.raises(InputError, match=rf"bad\.pnml.*{words}"):
        load_net(saved(text, "bad.pnml"))


def test_what_is_left_out_is_announced(saved, tmp_path):
    net = load_net(saved(pnml('<place id="p"><toolspecific tool="Other"/></place>'), "in.pnml"))
    with pytest.warns(InputWarning, match="the data of Other"):
        save(net, tmp_path / "out.pnml")

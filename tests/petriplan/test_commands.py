import json
import random
import runpy
import shutil
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import petriplan
from places import DATA, EXAMPLES, MEDICAL, needs_data

AWKWARD = '<b>"x" &amp; \\N [red]\x1b[0m'


def hard_project():
    rng = random.Random(1)
    tasks = {
        f"t{i}": {"duration": rng.randint(1, 19), "uses": {key: rng.randint(1, 9) for key in "abcd"}} for i in range(60)
    }
    return {"resources": dict.fromkeys("abcd", 19), "tasks": tasks}


def test_plan_prints_the_table_the_hires_and_the_status(cli):
    said = cli("plan", MEDICAL)
    assert said.code == 0
    for words in ("triage", "█", "2 x nurse for 200", "optimal", "gap 0%"):
        assert words in said.out


def test_what_json_prints_is_what_is_saved_and_checked(cli, tmp_path):
    said = cli("plan", MEDICAL, "--json", "-o", tmp_path / "plan.json")
    assert said.json == json.loads((tmp_path / "plan.json").read_text())
    assert cli("check", MEDICAL, "--plan", tmp_path / "plan.json").code == 0


def test_check_names_the_time_the_task_and_the_limit(cli, saved):
    edited = cli("plan", MEDICAL, "--json").json
    edited["hired"] = {"nurse": 1}
    edited["tasks"]["monitor"] |= {"start": 4, "finish": 7}
    said = cli("check", MEDICAL, "--plan", saved(edited, "plan.json"), "--json")
    found = {(each["time"], each["task"], each["limit"]) for each in said.json["violations"]}
    assert said.code == 1
    assert {(2, "stabilise", "nurse"), (4, "monitor", "the link from examine to monitor")} <= found


def test_no_plan_exits_1_and_keeps_an_older_plan(cli, saved):
    older = saved("precious", "plan.json")
    said = cli("plan", MEDICAL, "--deadline", 2, "-o", older)
    assert said.code == 1
    assert "earliest possible finish is 3" in said.out
    assert older.read_text() == "precious"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--deadline", "-1"], "--deadline: must not be negative"),
        (["--time-limit", "nan"], "--time-limit: expected a finite number"),
        (["--method", "overlp"], "did you mean 'overlap'"),
        (["--task-gamma", "1", "--task-gamma", "2"], "--task-gamma: is given twice"),
        (["-o", "/no/such/folder/plan.json"], "does not exist"),
        (["-o", MEDICAL], "would overwrite an input"),
    ],
)
def test_bad_options_exit_2(cli, words, cause):
    said = cli("plan", MEDICAL, "--json", *words)
    assert (said.code, said.out) == (2, "")
    assert cause in said.err


def test_names_stay_text_in_a_terminal(cli, saved):
    said = cli("plan", saved({"tasks": {"a": {"name": AWKWARD, "duration": 1}}}, "p.json"))
    assert AWKWARD.replace("\x1b", "\\x1b") in said.out


@pytest.mark.parametrize("has_dot", [True, False])
@pytest.mark.parametrize("view", ["network", "plant", "supervised"])
def test_names_stay_text_in_pictures(tmp_path, monkeypatch, view, has_dot):
    if not has_dot:
        monkeypatch.setenv("PATH", "")
    project = {"resources": {"crew": 7}, "tasks": {AWKWARD: {"duration": 1, "uses": {"crew": 5}}}}
    petriplan.draw(project, tmp_path / "net.svg", view=view)
    texts = [each.text.strip() for each in ElementTree.parse(tmp_path / "net.svg").iterfind(".//{*}text")]
    assert any(AWKWARD.replace("\x1b", "\\x1b") in text for text in texts)
    assert ({"crew", "7 ●", "5"} <= set(texts)) == (view == "supervised")


@pytest.mark.skipif(not shutil.which("dot"), reason="PNG and PDF need Graphviz")
@pytest.mark.parametrize(("name", "magic"), [("net.png", b"\x89PNG"), ("net.pdf", b"%PDF")])
def test_png_and_pdf(cli, tmp_path, name, magic):
    assert cli("draw", MEDICAL, "--view", "supervised", "-o", tmp_path / name).code == 0
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_png_without_graphviz_says_what_to_do(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "write .svg" in cli("draw", MEDICAL, "-o", tmp_path / "net.png").err


def test_a_time_limit_returns_the_best_so_far():
    seen = []
    best = petriplan.plan(hard_project(), time_limit=3, progress=seen.append)
    assert (best.status, best.stopped) == ("feasible", "time limit")
    assert 0 < best.bound < best.objective <= seen[-1].objective


def test_ctrl_c_returns_the_best_so_far(saved):
    command = [sys.executable, "-m", "petriplan", "plan", saved(hard_project(), "p.json"), "--json"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as run:
        assert any("best" in line for line in run.stderr)
        run.send_signal(signal.SIGINT)
        answer = json.loads(run.communicate()[0])
    assert (run.returncode, answer["status"], answer["stopped"]) == (130, "feasible", "interrupt")


def test_help_loads_no_solver():
    code = "import sys, petriplan.cli; print({'numpy', 'ortools', 'pydantic', 'pulp', 'numba'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_medical_script_builds_the_medical_file(capsys):
    script = runpy.run_path(str(EXAMPLES / "medical.py"), run_name="__main__")
    assert script["project"] == petriplan.load(MEDICAL)
    assert [line.split()[3] for line in capsys.readouterr().out.splitlines()[1:]] == ["290", "295", "305", "355"]


def test_the_example_specification(capsys):
    # Hurrying triage costs 5 and saves 20; nothing cheaper than 10 saves the last half unit.
    runpy.run_path(str(EXAMPLES / "own_specification.py"), run_name="__main__")
    assert capsys.readouterr().out.count("cost 295, with penalty 305") == 2


@needs_data
@pytest.mark.parametrize(("name", "makespan"), [("j30/j301_1.sm", 43), ("j30mm/j3010_1.mm", 26)])
def test_published_optima(cli, name, makespan):
    answer = cli("plan", DATA / name, "--json").json
    assert (answer["status"], answer["makespan"]) == ("optimal", makespan)

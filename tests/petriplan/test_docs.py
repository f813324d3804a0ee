"""The commands, code, files and tables in the docs are true."""

import re
import runpy
import shlex

import pytest

import petriplan
from combinations import COLUMNS, KINDS, attempt
from petriplan.cli import app
from places import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_blocks_run_and_links_lead_somewhere(page, cli, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init", "--examples").code == 0
    text, printed = page.read_text("utf-8"), ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            runpy.run_path(str(saved(block, "block.py")))
        elif language == "yaml":
            assert petriplan.plan(saved(block)).found
        elif language == "text":
            assert all(line in printed for line in block.splitlines())
        for line in re.findall(r"(?:^|&& \S*)petriplan (.*)", block, re.MULTILINE) if language == "sh" else ():
            said = cli(*shlex.split(line))
            assert said.code == 0, line
            printed = said.out
    assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()] == []
    assert [name for name in re.findall(r"`(examples/\S+)`", text) if not (ROOT / name).exists()] == []


def test_every_name_and_command_is_documented():
    api, commands = ((ROOT / "docs" / name).read_text("utf-8") for name in ("python.md", "commands.md"))
    assert [name for name in petriplan.__all__ if f"`{name}`" not in api] == []
    assert all(f"| `{command.callback.__name__}` |" in commands for command in app.registered_commands)


@pytest.mark.parametrize("kind", KINDS)
def test_each_pair_works_or_is_refused_by_name_as_the_table_says(kind):
    text, cells = (ROOT / "docs/commands.md").read_text("utf-8"), []
    assert " | ".join(f"`{column}`" for column in COLUMNS) in text
    for column in COLUMNS:
        try:
            assert attempt(kind, column), column
            cells.append("yes")
        except petriplan.UnsupportedError as error:
            assert re.search(KINDS[kind][2], str(error)), column
            cells.append("no")
    assert f"| {' | '.join([kind, *cells])} |" in text


def test_the_medical_study_gives_the_published_mean_costs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = runpy.run_path(str(EXAMPLES / "medical_study.py"))["results"]
    published = {"10%": [304.594, 309.849], "50%": [362.97, 369.247, 381.671, 443.905]}
    for deviation, means in published.items():
        ours = {result.plan.cost: result.cost.mean for result in results[deviation, "uniform"]}
        assert list(ours.values()) == pytest.approx(means, rel=0.003)
    assert len(list(tmp_path.glob("figure-*.png"))) == 5


@pytest.mark.parametrize("name", ["project.yaml", "project.xlsx", "project.csv"])
def test_the_starter_plans_and_is_never_overwritten(cli, tmp_path, name):
    assert [cli(word, tmp_path / name).code for word in ("init", "plan", "init")] == [0, 0, 2]

import shutil
import subprocess
from html.parser import HTMLParser

import pytest

import petriplan
from places import EXAMPLES

AWKWARD = "<img src=x> $a$ --> & </svg><script>"
CLINIC = EXAMPLES / "clinic.yaml"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.addresses = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name.endswith(("src", "href")) and value[0] != "#"]

    def handle_data(self, text):
        self.texts.append(text.strip())


@pytest.mark.parametrize(
    ("words", "answer", "pictures"),
    [
        (["plan", "--task-gamma", 0.5], "The project finishes on", 3),
        (["simulate"], "The chance of meeting the deadline", 5),
        (["tradeoff"], "The fastest plan ends", 1),
        (["targets", "--runs", 20], "Aim to finish Hand over", 1),
    ],
)
def test_each_command_writes_an_offline_page_and_its_charts(cli, tmp_path, words, answer, pictures):
    assert cli(words[0], CLINIC, *words[1:], "--report", tmp_path / "r.html", "--charts", tmp_path / "c").code == 0
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert any(text.startswith(answer) for text in page.texts)
    assert (page.tags.count("svg"), page.addresses) == (pictures, [])
    assert len(list((tmp_path / "c").glob("*.png"))) >= pictures - 1


def test_a_repair_is_drawn_beside_the_old_plan(cli, saved, tmp_path):
    cli("plan", CLINIC, "-o", tmp_path / "plan.json")
    status = saved("now: 2027-03-02\nprogress: {survey: {start: 2027-03-01, remaining: 2d}}", "status.yaml")
    cli("replan", CLINIC, "--plan", tmp_path / "plan.json", "--status", status, "--report", tmp_path / "r.html")
    assert {"Old plan", "Now", "Deadline"} <= set(Page((tmp_path / "r.html").read_text("utf-8")).texts)


def awkward_page():
    task = {"name": AWKWARD, "duration": 1, "duration_deviation": 1, "uses": {AWKWARD: 1}}
    project = {"name": AWKWARD, "resources": {AWKWARD: 1}, "tasks": {"a": task}}
    return petriplan.report(project, petriplan.simulate(project))


def test_names_stay_text():
    page = Page(awkward_page())
    assert not {"img", "script"} & set(page.tags)
    assert page.texts.count(AWKWARD) >= 6


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs the Chromium browser")
def test_a_browser_builds_the_same_page(saved, tmp_path):
    address = saved(awkward_page(), "r.html").as_uri()
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={tmp_path / 'profile'}"]
    page = Page(
        subprocess.run(["chromium", *flags, "--dump-dom", address], capture_output=True, text=True, timeout=90).stdout
    )
    assert (page.tags.count("svg"), page.tags.count("script")) == (5, 0)

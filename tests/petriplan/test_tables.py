"""Task tables as people save them, and conversions."""

import contextlib
import datetime
import io
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import petriplan
from enumeration import random_project
from petriplan.formats.tables.cells import References, parse_resources
from petriplan.formats.times import Units, parse_date, parse_duration
from places import DATA, EXAMPLES, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::petriplan.InputWarning")


@pytest.mark.parametrize(
    ("table", "makespan"),
    [
        ("Task Name,Duration,Depends On\nDig,2 wks,\nPour,5 days?,Dig\nCure,4h,pour", 15.5),
        ('Task,Days,Predecessor(s)\n"Dig, deep",2,\nPour,3,"Dig, deep"\nEnd,1,"Dig, deep, Pour"', 6),
        ("Name\tDuration\tPredecessors\nA\t2\t\nB\t3\t1\nC\t1\t1FF+6d;2", 8),
        ("WBS,Name,Duration,Predecessors\n1,Build,,\n1.1,A,2,\n1.2,B,3,1.1\n2,Hand over,1,1.2", 6),
        ("ID,Outline Level,Duration,Predecessors\n1,1,2,\n2,1,99,1FS+1\n3,2,4,\n4,2,1,\n5,1,1,2", 8),
        ("ID,Name,Duration,Predecessors\n1,S,,\n2,  A,4,\n3,  B,1,2\n4,C,9,1SS+50%", 11.5),
        ("ID;Duration;Predecessors\n1.0;1,5;\n2.0;2;1,0\n003;1;1FS+2,5d\n4;1;3", 6),
        ("ID;Duration;Predecessors\n2;1;\n3;5;\n4;1;2.3", 6),
        ("Activity,Description,Time (hours),Immediate Predecessors\nA,x,3,-\nB,y,1d,A\nC,z,2,A B", 13),
        ("Task,Start,End\nA,2027-03-01,2027-03-05\nB,15/03/2027,16/03/2027", 12),
        ("Task,Start Date,Finish Date\nA,1 Mar 2027 8:00 AM,1 Mar 2027 12:00 PM", 0.5),
        ("ID,Optimistic,Most Likely,Pessimistic\nA,1,2,6", 2),
        ("ID,Duration,Resources\nA,2,Nurse[200%]\nB,3,Nurse\n\nResource,Capacity\nNurse,200%", 5),
        ("Task,Duration,Predecessor 1,Predecessor 2\nA,2,,\nB,3,,\nC,1,A,B\nTotal,99,,", 4),
        ("Activity,a,m,b\nA,1,2,6", 2),
        ("Nr;Dauer;Vorgänger;Anfang\n1;2 Tage;;Mo 01.03.27\n2;1 Tag;1EA+2 Tage;Fr 05.03.27", 5),
        ("ID,Start,Duration (calendar days)\n1,2027-03-01,14", 10),
        ("ID,Duration,Workers\n1,2,3\n2,3,4\n\nResource,Capacity\nWorkers,5", 5),
        ("ID,Duration,Resources\n1,2,2 Fitters\n2,3,3 Fitters\n3,,\n\nResource,Capacity\nFitters,4", 5),
        ("ID,WBS Code,Duration\nA,P.1,5\nB,P.1.1,3\nC,P.1.1,3", 5),
        ("ID,Active,Duration,Predecessors\n1,No,9,\n2,Yes,1,1", 1),
        ('sep=|\nID|Duration\nA|"1,000.5"\n|\nID|Duration\nB|1', 1000.5),
        ("Start,ID,Duration,Predecessors\n2027-03-04,A,2,\n,B,1,AFS+3ed", 4),
    ],
)
def test_tables(saved, table, makespan):
    assert petriplan.plan(saved(table, "t.csv")).makespan == makespan


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("ID,Duration,Predecessors\n1,1,\n2,1,\n3,1,1,2", "line 4: this row has 4 cells"),
        ("ID,Duration\n1,soon", "line 2: Duration: expected a number or a duration"),
        ("ID,Duration\n1,1\n1,2", "line 3: the id '1' is also on line 2"),
        ("ID,Name,Duration,After\n1,A,1,\n2,A,1,\n3,B,1,A", "'A' fits several tasks"),
        ("ID,Duration,After\n1,1,\n2,1,\n3,1,\n4,1,1-3", "could be a range or a lead"),
        ("Task,Start,Finish\nA,3/4/2027,5/6/2027", "--date-order"),
        ("ID,Effort\n1,2", "no column holds a duration"),
        ("ID,Duration,Duration\n1,2,3", "could both hold the duration"),
        ('ID,Name,Duration\n1,"A,1\n2,B,1', "line 2: a quote is opened here"),
        ("ID,Duration,After\n1,1,2\n2,1,1", "line 2: .*cycle"),
    ],
)
def test_bad_tables_name_the_line_and_the_cause(saved, table, cause):
    with pytest.raises(petriplan.InputError, match=cause):
        petriplan.load(saved(table, "t.csv"))


def test_columns_are_reported_and_can_be_mapped(cli, saved, caplog):
    caplog.set_level("INFO", "petriplan")
    file = saved("ID,Effort,Owner,Fitters\n1,2,x,2\n2,3,y,1\n", "t.csv")
    said = cli("plan", file, "--column", "Effort=duration", "--column", "Fitters=resource", "--capacity", 2, "--json")
    assert said.json["makespan"] == 5
    assert "not used: Owner" in said.err
    assert "Effort as duration" in caplog.text


def test_a_crash_cost_per_day_is_a_rate(saved):
    file = saved("Activity,Normal Time,Crash Time,Normal Cost,Crash Cost ($/day)\nA,5,2,1000,100", "t.csv")
    assert [petriplan.plan(file, deadline=days).cost for days in (5, 4, 2)] == [1000, 1100, 1300]


def test_a_summary_that_does_not_add_up_is_named(saved):
    with pytest.warns(petriplan.InputWarning, match="taken as summaries.*: 1"):
        petriplan.load(saved("ID,Name,Duration\n1,Dig,5\n2,  Pour,3", "t.csv"))


def test_a_plan_remembers_how_its_project_was_read(cli, saved, tmp_path):
    file, plan = saved("ID,Effort,Resources\n1,2,Bob\n2,3,Bob", "t.csv"), tmp_path / "plan.json"
    cli("plan", file, "--column", "Effort=duration", "--capacity", 1, "--start", "7 June 2027", "-o", plan)
    status = {"now": 1, "progress": {"2": {"start": 0, "remaining": 5}}}
    assert petriplan.replan(file, plan, status).finish_date == "2027-06-16 17:00"
    assert cli("replan", file, "--plan", plan, "--status", saved(status, "s.json"), "--json").json["makespan"] == 8


def test_a_workbook_with_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Plan"],
        [],
        ["ID", "Duration", "After", "Start"],
        [1.0, 1.125, None, datetime.date(2027, 3, 1)],
        [2, 2, 1],
    ):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert petriplan.plan(tmp_path / "t.xlsx").finish_date == "2027-03-04 09:00"
    book.active["C5"] = "=A4"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(petriplan.InputError, match="formula in C5"):
        petriplan.load(tmp_path / "t.xlsx")


def test_a_workbook_that_unpacks_too_far_is_refused(saved, monkeypatch):
    monkeypatch.setattr("petriplan.formats.tables.grid.LARGEST_FILE", 10**6)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", " " * 2 * 10**6)
    with pytest.raises(petriplan.InputError, match="unpacks to more than"):
        petriplan.load(saved(content.getvalue(), "t.xlsx"))


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".xlsx", ".json", ".yaml"])
@pytest.mark.parametrize("source", [*range(12), "clinic.yaml", "medical.yaml", "targets.yaml"])
def test_conversions_lose_nothing(tmp_path, source, ending):
    project = petriplan.load(random_project(source) if isinstance(source, int) else EXAMPLES / source)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        petriplan.convert(project, tmp_path / f"p{ending}")
    assert petriplan.load(tmp_path / f"p{ending}") == project


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_names_never_become_formulas(tmp_path, ending):
    project = petriplan.load(
        {"tasks": {"=1+1": {"name": "@SUM(A1)", "duration": 1}, "-b": {"duration": 1, "after": "=1+1"}}}
    )
    petriplan.save(project, file := tmp_path / f"p{ending}")
    assert petriplan.load(file) == project
    petriplan.save(petriplan.plan(project), file, project=project)
    if ending == ".csv":
        assert "'=1+1,'@SUM(A1)" in file.read_text()
    else:
        assert [(c.value, c.data_type) for c in openpyxl.load_workbook(file)["Plan"][2][:2]] == [
            ("=1+1", "s"),
            ("@SUM(A1)", "s"),
        ]


@given(st.text("0123456789 .,;:+-/%?[]()'{}eFSdhwx\n", max_size=16) | st.text(max_size=8))
def test_cell_parsers_give_a_value_or_an_input_error(text):
    links = References([{"1": "1", "2": "2", "x": "x"}], lambda lag: parse_duration(lag, Units()))
    readers = [links.parse, lambda t: parse_duration(t, Units()), lambda t: parse_date(t, True)]
    for read in (*readers, lambda t: parse_resources(t, lambda n: parse_duration(n, Units()).amount)):
        with contextlib.suppress(petriplan.InputError):
            assert read(text) is not None


@needs_data
def test_the_public_tables():
    assert petriplan.plan(DATA / "plans/construction-task-table.csv").finish_date == "2024-08-22 17:00"
    assert petriplan.plan(DATA / "plans/exported-project.xlsx").makespan == 29
    with pytest.raises(petriplan.InputError, match="18 cells"):
        petriplan.load(DATA / "plans/three-point-plan.csv")

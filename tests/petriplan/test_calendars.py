"""Calendars against NumPy's business days, and Microsoft Project XML against its own stored dates."""

import datetime
import json
import warnings
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pytest
import yaml

import petriplan
from petri.xml import parse_xml
from petriplan.formats.mspdi.calendars import working_hours
from petriplan.formats.mspdi.fields import entries
from places import DATA, EXAMPLES, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::petriplan.InputWarning")
CALENDAR = {
    "start": "2027-03-01",
    "days": ["mon", "tue", "thu", "sat"],
    "holidays": [{"from": "2027-03-08", "to": "2027-03-11"}],
}
DATED = ["New_Product", "ObraHotel", "mspdiduration", "mspdinulltasks", "mspdirelations", "sample", "sample1"]
DATED += ["task-links-project2003-mspdi", "task-links-project2019-mspdi"]


def test_days_agree_with_numpy():
    calendar = petriplan.load({"calendar": CALENDAR, "tasks": {"a": {"duration": 1}}}).calendar
    off = np.arange("2027-03-08", "2027-03-12", dtype="datetime64[D]")
    for days in range(400):
        expected = np.busday_offset("2027-03-01", days, weekmask="1101010", holidays=off).item()
        assert calendar.moment(days).date() == calendar.moment(days + 1, finish=True).date() == expected
        assert calendar.time(calendar.moment(days + 0.625)) == days + 0.625


def test_deadlines_outages_and_progress_as_dates():
    crew = {"capacity": 1, "periods": [{"from": "2027-03-08", "to": "2027-03-09", "capacity": 0}]}
    tasks = {"a": {"duration": "1 wk", "uses": {"crew": 1}}, "b": {"duration": "3h", "after": "a", "uses": {"crew": 1}}}
    project = {"calendar": {"start": datetime.date(2027, 3, 1)}, "resources": {"crew": crew}, "tasks": tasks}
    plan = petriplan.plan(project, deadline="2027-03-10")
    assert (plan.tasks["b"].start_date, plan.finish_date) == ("2027-03-10 08:00", "2027-03-10 11:00")
    assert petriplan.plan(project, deadline="2027-03-09").status == "infeasible"
    progress = {"a": {"start": "2027-03-01", "finish": "2027-03-05"}}
    repaired = petriplan.replan(project, plan, {"now": "2027-03-10 13:00", "progress": progress})
    assert repaired.finish_date == "2027-03-10 16:00"


def test_a_milestone_is_not_dated_before_its_release():
    tasks = {"go": {"duration": 0, "release": "2027-03-15"}, "on": {"duration": 0, "after": "go"}}
    assert petriplan.plan({"calendar": "2027-03-01", "tasks": tasks}).tasks["on"].start_date == "2027-03-15 08:00"


def test_new_holidays_leave_later_dates_alone():
    project = {"calendar": "2027-03-01", "tasks": {"a": {"duration": 2, "release": "2027-03-15"}}}
    status = {"now": "2027-03-03", "changes": {"calendar": {"holidays": ["2027-03-11", "2027-03-12"]}}}
    repaired = petriplan.replan(project, petriplan.plan(project), status)
    assert (repaired.finish_date, repaired.repair.moved) == ("2027-03-16 17:00", {})


def test_another_start_leaves_dated_constraints_in_place(tmp_path):
    petriplan.save(
        petriplan.load({"calendar": "2027-03-01", "tasks": {"a": {"duration": 2, "release": 5}}}), tmp_path / "p.xml"
    )
    assert petriplan.plan(petriplan.load(tmp_path / "p.xml", start="2027-03-04")).finish_date == "2027-03-09 17:00"


def test_a_date_needs_a_calendar():
    with pytest.raises(petriplan.InputError, match="deadline: a date needs a calendar"):
        petriplan.load({"deadline": "2027-03-01", "tasks": {"a": {"duration": 1}}})


def test_xml_keeps_the_plan_and_says_what_it_loses(tmp_path):
    project = petriplan.load(EXAMPLES / "clinic.yaml")
    with pytest.warns(petriplan.InputWarning, match="risks; hire_cost of builders.*first mode"):
        petriplan.convert(project, tmp_path / "p.xml")
    plan = petriplan.plan(project, task_gamma=0.5)
    petriplan.convert(project, tmp_path / "p.xml", plan=plan)
    back = petriplan.plan(tmp_path / "p.xml")
    assert (back.cost, back.deadline) == (plan.cost - 4000 * plan.hired.get("builders", 0), plan.deadline)
    assert {key: s.start_date for key, s in back.tasks.items()} == {key: s.start_date for key, s in plan.tasks.items()}


@needs_data
@pytest.mark.parametrize("name", DATED)
def test_dates_match_those_stored_and_survive_a_round_trip(name, tmp_path):
    project = petriplan.load(DATA / f"plans/{name}.xml", capacity="unlimited")
    plan, compared = petriplan.plan(project), 0
    for task in ElementTree.parse(DATA / f"plans/{name}.xml").iterfind(".//{*}Task"):
        if (key := task.findtext("{*}ID")) in plan.tasks:
            finish = project.calendar.time(datetime.datetime.fromisoformat(task.findtext("{*}Finish")))
            assert plan.tasks[key].finish == pytest.approx(finish), key
            compared += 1
    assert compared
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        petriplan.save(project, tmp_path / "again.xml")
    assert petriplan.load(tmp_path / "again.xml").calendar == project.calendar


@needs_data
def test_recurring_exceptions_expand_as_microsoft_expands_them():
    root = parse_xml((DATA / "plans/calendar-recurring-exceptions-project2016-mspdi.xml").read_bytes())
    calendar = entries(root, "Calendars", "Calendar")[0]
    expanded = working_hours({"1": calendar}, "1")[1]
    del calendar.first("WeekDays").children[7:]
    assert working_hours({"1": calendar}, "1")[1] == expanded != {}


@pytest.mark.parametrize("name", ["clinic.yaml", "medical.yaml", "targets.yaml", "timecost.yaml"])
def test_the_schema_takes_the_examples_but_no_unknown_key(name):
    content = json.loads(json.dumps(yaml.safe_load((EXAMPLES / name).read_text()), default=str))
    jsonschema.validate(content, petriplan.schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content | {"dedline": 1}, petriplan.schema())

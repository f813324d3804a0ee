"""Walk the medical workflow (a reconstruction) through two successive slips."""

from pathlib import Path

import petriplan

project = petriplan.load(Path(__file__).with_name("medical.yaml"))
plan = petriplan.plan(project)
print(f"Planned: cost {plan.cost}, finish {plan.makespan}")

# Triage takes one hour longer. Two later tasks switch to their fast modes, and the deadline holds.
progress = {"triage": {"start": 0, "finish": 3}}
plan = petriplan.replan(project, plan, {"now": 3, "progress": progress})
print(f"After the first slip: cost {plan.cost}, finish {plan.makespan}, modes changed: {plan.repair.modes}")

# Then the examination drags on, and shows that a scan is needed. It can be bought in, and the deadline moves.
progress |= {"examine": {"start": 3, "remaining": 1}, "stabilise": {"start": 3, "finish": 6}}
scan = {"duration": 2, "uses": {"doctor": 2}, "after": ["examine"], "subcontract": {"duration": 1, "cost": 40}}
changes = {"deadline": 10, "tasks": {"scan": scan, "treat": {"after": ["scan", "stabilise"]}}}
plan = petriplan.replan(project, plan, {"now": 6, "progress": progress, "changes": changes})
print(f"After the second slip: cost {plan.cost}, finish {plan.makespan}, the scan is {plan.tasks['scan'].mode}")
assert petriplan.check(project, plan).valid

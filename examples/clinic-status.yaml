# The permit for clinic.yaml is late, and an inspection must come before the handover.
format: 1
now: 2027-03-09
progress:
  survey: {start: 2027-03-01, finish: 2027-03-02}
  strip: {start: 2027-03-03, finish: 2027-03-08}
  permit: {start: 2027-03-03, remaining: 4d}
changes:
  tasks:
    inspect: {name: Inspect the wiring, duration: 1, after: [wiring, alarms]}
    handover: {after: [inspect, floors, paint]}

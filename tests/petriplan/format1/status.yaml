format: 1
now: 2027-03-02
progress:
  "010": {start: 2027-03-01, remaining: 6h}
changes:
  tasks: {rework: {duration: 1, after: [weld]}}

format: 1
name: Every key
calendar:
  start: '2027-03-01'
  days: [mon, tue, wed, thu, fri, sat]
  hours: ['08:00-12:00', '13:00-17:00']
  hours_per_day: 8
  holidays: ['2027-03-05']
  special:
    sat: ['09:00-13:00']
deadline: '2027-04-30'
cost_limit: 900
resources:
  crew: {capacity: 1, hire_cost: 40, hire_limit: 2, hire_cost_deviation: 10%}
  crane:
    capacity: 1
    periods:
    - {from: '2027-03-03', to: '2027-03-12 12:00', capacity: 0}
    quotas:
    - limit: 9
      during:
      - [0, 20]
    offers:
    - {from: '2027-03-03', to: '2027-03-12 12:00', units: 1, cost: 5}
  steel: {capacity: 5, renewable: false}
tasks:
  '010':
    name: Survey
    group: [Start]
    duration: 2.5
    cost: 10
    uses: {crew: 1}
    duration_deviation: 1
    distribution:
      pert: [2, 2.5, 4]
  lift:
    after:
    - {task: '010', type: SS, lag: 2, max_lag: 9}
    modes:
    - name: slow
      duration: 3
      cost: 5
      uses: {crane: 1, steel: 2}
      cost_deviation: 50%
    - {duration: 2, cost: 70}
    - {name: subcontracted, duration: 1, cost: 200}
    - {name: cancelled, duration: 0, cost: 500}
  weld:
    after: [lift]
    release: '2027-03-02'
    deadline: 2027-03-11 12:00
    crash: {max: 0.25, cost: 3}
    target_cost: 2
    early_cost: 1
    late_cost: 9
    due: 2027-03-09 12:00
    duration: 0.3333333333333333
    uses: {crew: 2}
constraints: [running(010) + running(weld) <= 1]
risks:
  rain:
    chance: 0.2
    tasks: [lift]
    delay: 1
    cost: 4
correlations:
- tasks: ['010', lift]
  coefficient: 0.5

# A starter project. Try: petriplan plan clinic.yaml --report plan.html
format: 1
name: Clinic refit
calendar: {start: 2027-03-01, holidays: [2027-03-26, 2027-03-29]}
deadline: 2027-04-09
resources:
  builders: {capacity: 3, hire_cost: 4000}
  electrician: {capacity: 1, hire_cost: 3000}
tasks:
  survey: {name: Survey the rooms, duration: 2, duration_deviation: 50%, cost: 800, uses: {builders: 1}}
  permit: {name: Get the permit, duration: 1 wk, duration_deviation: 3, after: [survey]}
  strip: {name: Strip out, duration: 3, duration_deviation: 1, cost: 1500, uses: {builders: 2}, after: [survey]}
  walls:
    name: Build the walls
    after: [permit, strip]
    modes:
      - {name: standard, duration: 8, duration_deviation: 25%, cost: 6000, uses: {builders: 2}}
      - {name: fast, duration: 5, duration_deviation: 25%, cost: 8500, uses: {builders: 3}}
  wiring:
    name: Wire the rooms
    after: [{task: walls, type: SS, lag: 3}]
    duration: 6
    duration_deviation: 2
    cost: 4200
    uses: {electrician: 1}
  alarms: {name: Fit the alarms, duration: 3, duration_deviation: 1, cost: 1900, uses: {electrician: 1}, after: [walls]}
  floors:
    name: Lay the floors
    after: [walls]
    modes:
      - {name: standard, duration: 5, duration_deviation: 2, cost: 3500, uses: {builders: 2}}
      - {name: fast, duration: 3, duration_deviation: 1, cost: 4700, uses: {builders: 2}}
  paint: {name: Paint, duration: 4, duration_deviation: 2, cost: 2000, uses: {builders: 2}, after: [walls, wiring]}
  handover: {name: Hand over, duration: 4h, after: [alarms, floors, paint], target_cost: 100, late_cost: 600}
risks:
  asbestos: {chance: 10%, tasks: [strip], delay: 5, cost: 3000}

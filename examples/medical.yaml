# The medical support workflow of Adida and Joshi (2009), section 4.1.
# This is a reconstruction: the durations and links are chosen to give the published results,
# and the task names are ours.
format: 1
name: Medical support (reconstructed)
deadline: 8
resources:
  nurse: {capacity: 2, hire_cost: 100}
  doctor: {capacity: 2, hire_cost: 200}
tasks:
  triage:
    modes:
      - {name: standard, duration: 2, cost: 5, uses: {nurse: 1}}
      - {name: fast, duration: 1, cost: 10, uses: {nurse: 2}}
  examine:
    after: [triage]
    modes:
      - {name: standard, duration: 3, cost: 25, uses: {nurse: 2, doctor: 1}}
      - {name: fast, duration: 1, cost: 50, uses: {nurse: 4, doctor: 2}}
  stabilise:
    after: [triage]
    modes:
      - {name: standard, duration: 3, cost: 25, uses: {nurse: 2, doctor: 1}}
      - {name: fast, duration: 1, cost: 50, uses: {nurse: 4, doctor: 2}}
  monitor:
    after: [examine, stabilise]
    modes:
      - {name: standard, duration: 3, cost: 5, uses: {nurse: 1}}
      - {name: fast, duration: 1, cost: 10, uses: {nurse: 2}}
  treat:
    after: [examine, stabilise]
    modes:
      - {name: standard, duration: 2, cost: 25, uses: {nurse: 2, doctor: 1}}
      - {name: fast, duration: 1, cost: 50, uses: {nurse: 4, doctor: 2}}
  medicate:
    after: [examine, stabilise]
    modes:
      - {name: standard, duration: 2, cost: 5, uses: {nurse: 1}}
      - {name: fast, duration: 1, cost: 10, uses: {nurse: 2}}

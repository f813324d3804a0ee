"""A manufacturing cell under a supervisor that runs beside it.

Gears go to the lathe and then the mill, and shafts go the other way, so the cell can deadlock. Once a gear is milled,
nothing can keep it from dropping onto the rack.
"""

import random

import petriplan


def build_cell() -> petriplan.Net:
    cell = petriplan.Net("cell")
    cell.add_places(lathe=1, mill=1, gear_pallets=3, shaft_pallets=2, rack=0)
    cell.add_places(gear_turning=0, gear_milling=0, shaft_milling=0, shaft_turning=0)
    cell.add_transition("turn_gear", ["gear_pallets", "lathe"], "gear_turning")
    cell.add_transition("mill_gear", ["gear_turning", "mill"], ["gear_milling", "lathe"])
    cell.add_transition("drop_gear", "gear_milling", ["rack", "mill"], controllable=False)
    cell.add_transition("ship_gear", "rack", "gear_pallets")
    cell.add_transition("mill_shaft", ["shaft_pallets", "mill"], "shaft_milling")
    cell.add_transition("turn_shaft", ["shaft_milling", "lathe"], ["shaft_turning", "mill"])
    cell.add_transition("ship_shaft", "shaft_turning", ["shaft_pallets", "lathe"])
    return cell


def main() -> None:
    cell = build_cell()
    print("Left alone, the cell deadlocks after", ", ".join(petriplan.analyze(cell).deadlock_sequence))

    design = petriplan.supervise(cell, ["rack <= 2"], deadlock_free=True)
    for place in design.control_places:
        print(f"{place.id} enforces {place.row}")

    supervisor, choices = petriplan.Supervisor(design), random.Random(1)
    while supervisor.marking["rack"] < 2:
        supervisor.fire(choices.choice(supervisor.allowed()))
    print("The rack is full at", supervisor.marking)

    supervisor.set_constraint("repair", "rack + gear_turning + gear_milling <= 0")
    way = supervisor.reconfigure(costs={"ship_gear": 3})
    print(f"Clearing the gear line for a repair costs {way.cost}:", ", ".join(way.sequence))
    for transition in way.sequence:
        supervisor.fire(transition)
    print("Now allowed:", ", ".join(supervisor.allowed()))


if __name__ == "__main__":
    main()

"""A small planner that backtracks: it gives each delivery to a van, and a place in its round.

Every choice is a push and a few constraints. The solver says at once whether there is still a
timetable, and a dead end is popped.
"""

import tempsearch as ts

# For each delivery: where it is along the one road, and when it may start. All are in minutes.
DELIVERIES = {
    "bakery": (10, 0, 30),
    "school": (35, 30, 70),
    "clinic": (20, 20, 45),
    "library": (50, 60, 100),
    "garage": (5, 70, 95),
    "hotel": (40, 35, 50),
}
UNLOADING = 10


def plan_rounds(solver, rounds, waiting):
    """Extend the rounds by the waiting deliveries, and say whether that is possible."""
    if not waiting:
        return True
    for name in sorted(waiting, key=lambda name: solver.window(f"{name}.start")[1]):
        for stops in rounds:
            solver.push()
            task, place = solver.task(name), DELIVERIES[name][0]
            if stops:
                drive = abs(place - DELIVERIES[stops[-1]][0])
                solver.add(task.start - solver.task(stops[-1]).end >= drive)
            else:
                solver.add(task.start >= place)
            stops.append(name)
            is_possible = solver.solve().status == "consistent"
            if is_possible and plan_rounds(solver, rounds, waiting - {name}):
                return True
            stops.pop()
            solver.pop()
    return False


def main():
    day = ts.DTP("int")
    for name, (_, earliest, latest) in DELIVERIES.items():
        day.add(day.task(name, UNLOADING).start.between(earliest, latest))
    solver, rounds = ts.Solver(day), [[]]
    while not plan_rounds(solver, rounds, set(DELIVERIES)):
        rounds.append([])
    for number, stops in enumerate(rounds, 1):
        print(f"van {number}")
        for name in stops:
            earliest, latest = solver.window(f"{name}.start")
            print(f"  {name}: start between {earliest} and {latest}")


if __name__ == "__main__":
    main()

"""What the tests of several formats share."""

import z3
from oracles import triples

DECLARATIONS = "".join(f"(declare-const {name} Int)" for name in "xyz")
DECLARATIONS += "(declare-fun p () Bool)(declare-fun q () Bool)\n"

MORNING = """\
# morning.ia
breakfast before|meets standup
habit: standup {d, s, f} morning @3  # most days
"code review" after standup @hard
interval lunch
"""


def marks(problem):
    return [(c.name, c.weight) for c in problem.constraints]


def described(net):
    return triples(net), [(c.name, c.weight) for c in net.constraints], set(net.intervals)


def z3_constraints(path):
    """Z3's reading of each assertion that we wrote, in order."""
    optimizer = z3.Optimize()
    optimizer.from_file(str(path))
    text = "".join(
        line.replace("(assert-soft", "(assert").partition(" :weight")[0] + ")" * (":weight" in line)
        for line in path.read_text().splitlines(keepends=False)[1:]
    )
    return list(z3.parse_smt2_string(text))

"""GQR, as a program that the user has built."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import tempsearch as ts

from .methods import Answer


def run_gqr(program: str, net: ts.Network, limit: float) -> Answer:
    """GQR's backtracking over ORD-Horn, by its own account of the time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.csp")
        ts.write(net, path)
        command = [program, "c", "-C", "allen", "-c", "horn", str(path)]
        try:
            output = subprocess.run(
                command, stdout=subprocess.PIPE, text=True, timeout=limit
            ).stdout
        except subprocess.TimeoutExpired:
            return Answer(limit, "unknown", 0)
    verdict = re.search(r"^#.*: ([01])\s*$", output, re.MULTILINE)  # after the network's name
    seconds = re.search(r"CSPs processing time: (\S+) seconds", output)
    if not (verdict and seconds):
        sys.exit(f"no verdict from GQR; does GQR_DATA_DIR name its data folder?\n{output}")
    return Answer(max(float(seconds[1]), 1e-4), ("inconsistent", "consistent")[int(verdict[1])], 0)

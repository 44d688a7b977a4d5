"""The same answers, or a clear error, in other surroundings."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def test_no_sort_leaves_the_order_of_ties_to_the_processor():
    sorts = [
        (f"{path.name}:{node.lineno}", ast.unparse(node))
        for package in ("tempsearch", "ia", "dtp", "_tsbase")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("argsort", "argpartition")
    ]
    assert sorts and [place for place, call in sorts if "kind='stable'" not in call] == []


@pytest.mark.parametrize(
    "script, package", [("dtp", "tempsearch"), ("ia", "tempsearch"), ("dtp", "ia")]
)
def test_a_script_that_hides_a_package_is_named(file, script, package):
    path = file(f"{script}.py", f"import {package}")
    ran = subprocess.run([sys.executable, path], capture_output=True, text=True)
    assert f"ImportError: {path} hides the package '{script}'" in ran.stderr

"""A seed must give the same search on every machine."""

import ast
from pathlib import Path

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

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = {"_tsbase", "ia", "dtp", "tempsearch"}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module


@pytest.mark.parametrize("package", ["_tsbase", "ia", "dtp"])
def test_the_lower_packages_stand_alone(package):
    assert {name.split(".")[0] for name in imports(package)} & PACKAGES == {"_tsbase", package}


def test_experiments_use_only_the_public_interface():
    ours = {name for name in imports("experiments") if name.split(".")[0] in PACKAGES}
    assert ours and ours <= {"ia", "dtp", "tempsearch"}

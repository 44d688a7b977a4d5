"""The examples in the README and the docs, run as they stand."""

import doctest
import inspect
import re
import shlex
import shutil
import sys
import types
from pathlib import Path

import pytest
from plan_families import telescope

import dtp
import ia
import tempsearch as ts
from tempsearch.local.rows import Job
from tempsearch.local.table import SEARCHES
from tempsearch.running.methods import METHODS

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def blocks(language):
    """For each page that has code in a language, its blocks."""
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    found = {page.name: pattern.findall(page.read_text(encoding="utf-8")) for page in PAGES}
    return [pytest.param(code, id=name) for name, code in found.items() if code]


def without_timing(text):
    return re.sub(r"\([\w-]+, [\d.]+ s\)", "(method, time)", text)


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_as_module(page):
    module = types.ModuleType("page")
    exec("\n".join(page), vars(module))
    return module


@pytest.mark.parametrize("page", blocks("python"))
def test_python_examples(page):
    run_as_module(page)


@pytest.fixture
def module():
    (page,) = (each.values[0] for each in blocks("python") if each.id == "architecture.md")
    return run_as_module(page)


def test_the_added_search_improves_a_shop(module, monkeypatch):
    first_solution = [row for row in SEARCHES if Job.SATISFY in row.jobs]
    plan, costs = telescope(20, 0).plan(), []
    monkeypatch.setitem(sys.modules, "nudging", module)
    for more in ([], [module.nudging]):
        monkeypatch.setattr("tempsearch.local.table.SEARCHES", first_solution + more)
        costs.append(ts.optimize(plan, "local", time_limit=None, work_limit=1_000_000).cost)
    assert costs[1] < costs[0]


@pytest.mark.parametrize("page", blocks("console"))
def test_command_examples(page, cli):
    for command, expected in re.findall(
        r"^\$ tempsearch (.*)\n((?:[^$].*\n)*)", "".join(page), re.M
    ):
        outcome = cli(*shlex.split(command))
        assert outcome.status in (0, 1), outcome.err
        wanted, printed = without_timing(expected), without_timing(outcome.out)
        assert doctest.OutputChecker().check_output(wanted, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("language", ["ia", "dtp", "csv", "json", "smt2", "csp"])
def test_format_examples(language, file):
    (texts,) = (page.values[0] for page in blocks(language))
    for text in texts:
        for problem in ts.read_all(file(f"example.{language}", text)):
            assert problem.constraints and ts.optimize(problem).status == "optimal"


def test_the_guide_quotes_its_examples():
    files = [path.read_text() for path in (ROOT / "examples").glob("*.*")]
    (quoted,) = (page.values[0] for page in blocks("text") if page.id == "guide.md")
    assert all(
        any(all(line in whole for line in text.splitlines()) for whole in files) for text in quoted
    )


def test_links_lead_somewhere():
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links and [target for page, target in links if not (page.parent / target).exists()] == []


def test_every_public_name_has_a_docstring_for_the_reference():
    public = [getattr(package, name) for package in (ts, ia, dtp) for name in package.__all__]
    classes = [each for each in public if inspect.isclass(each)]
    members = [getattr(each, name) for each in classes for name in vars(each) if name[0] != "_"]
    described = [each for each in public + members if callable(each) or hasattr(each, "__get__")]
    assert len(described) > 100 and [each for each in described if not each.__doc__] == []


def test_every_method_is_in_the_manual():
    text = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    assert [name for name in METHODS if f"`{name}`" not in text] == []


def test_the_changelog_and_the_citation_have_this_version():
    assert f"\n## {ts.__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert f"\nversion: {ts.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")

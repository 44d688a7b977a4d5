"""What every reader and writer owes to files that are not clean."""

import random
import unicodedata
from pathlib import Path

import pytest
from oracles import seeds

import ia
import tempsearch as ts
from tempsearch.formats import files, ia_text

EXAMPLES = Path(__file__).parents[3] / "examples"

SAMPLES = {
    "ia": '# é\nn: café {b, m} "Zoë Ü" @2.5\ninterval x\ncafé < y @hard\n',
    "csp": "2 #é\n0 1 ( < m )\n1 2 ( = )\n.\n",
    "dtp": "domain int\nbool p\nlet q = p or café > 1\nn: -1 <= café - y < 7/2 or not q @2\n",
    "smt2": "(set-logic QF_RDL)(define-sort T () Real)(declare-fun |café| () T)\n"
    "(declare-const p Bool)(define-fun f ((a Real)) Bool (< a (/ 1 2)))\n"
    "(assert (let ((d (ite p |café| 1))) (and (f d) (distinct d 0.5))))\n"
    "(assert-soft (! (=> p (= |café| (- 1))) :named n) :weight 2)\n(check-sat)\n",
    "csv": 'source,relation,target,weight,name\ncafé,"b, m",Zoë,0.5,n\nZoë,during,y,hard,\n',
    "tml": (EXAMPLES / "flood.tml").read_text(encoding="utf-8").replace("rose", "gonflé"),
    "json": '{"version": 1, "kind": "dtp", "booleans": ["p"], "constraints": [\n'
    '{"formula": "café <= 1 or p", "weight": 2, "name": "n"}]}',
}

WAYS_TO_SAVE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "loose": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}


@pytest.mark.parametrize("suffix", SAMPLES)
def test_the_way_a_file_is_saved_changes_nothing(file, suffix):
    expected = ts.read(file(f"x.{suffix}", SAMPLES[suffix])).to_dict()
    for way, save in WAYS_TO_SAVE.items():
        assert ts.read(file(f"x.{suffix}", save(SAMPLES[suffix]))).to_dict() == expected, way
    assert ts.read(file("x", SAMPLES[suffix])).to_dict() == expected


def test_a_code_page_is_never_guessed_silently(file, caplog):
    path = file("x.ia", "a b c\nžena b c\n".encode("cp1250"))
    ts.read(path)
    assert "x.ia:2: not UTF-8" in caplog.text
    assert "žena" in ts.read(path, encoding="cp1250").intervals
    with pytest.raises(ts.InputError, match="x.ia:1: .*`encoding`"):
        ts.read(file("x.ia", "обед b c".encode("cp1251")))
    with pytest.raises(ts.InputError, match="x.ia:2: byte 0xe9 .*`encoding`"):
        ts.read(file("x.ia", "é b c\n".encode() + "é b c\n".encode("cp1252")))


PIECES = [*"()[]{}<>|\"'\\@#:;,.=-+/&!\n\t\0 é", "9" * 500, "1e999", "null", "[]", "0", "||", '""']

PIECES += ["\\ud800", "let", "and", "()", "&x;", "true", "-1", "²", "\u2028"]


def mutated(text, draw):
    for _ in range(draw.choice([1, 1, 2, 4])):
        start = draw.randrange(len(text) + 1)
        other = draw.randrange(len(text) + 1)
        piece = draw.choice([draw.choice(PIECES), "", text[other : other + draw.randint(1, 30)]])
        text = text[:start] + piece + text[start + draw.choice([0, 0, 1, 1, 3, 12]) :]
    data = bytearray(text.encode())
    if data and draw.random() < 0.05:
        data[draw.randrange(len(data))] = draw.randrange(256)
    return bytes(data)


@pytest.mark.parametrize("suffix", [*SAMPLES, "jobs"])
def test_fuzzing_gives_a_problem_or_a_located_error(file, suffix):
    draw, outcomes = random.Random(suffix), set()
    sample = SAMPLES.get(suffix) or (EXAMPLES / "workshop.txt").read_text()
    for _ in seeds(1500):
        path = file(f"x.{suffix}", mutated(sample, draw))
        try:
            found = ts.read_all(path) if suffix in SAMPLES else ts.read_jobs(path)
        except ts.InputError as error:
            assert error.path == str(path) and error.line >= 1, path.read_bytes()
            outcomes.add("error")
        else:
            outcomes.add("problem")
            for problem in found if suffix in SAMPLES else ():
                assert all(constraint.text for constraint in problem.constraints)
    assert len(outcomes) == 2


def test_sizes_past_the_limits_are_refused_without_allocating(file, monkeypatch):
    step = "(define-fun f{1} ((a Int)) Bool (and (f{0} a) (f{0} (+ a {2}))))"
    doubling = "".join(step.format(i, i + 1, 2**i) for i in range(40))
    doubling = "(declare-const x Int)(define-fun f0 ((a Int)) Bool (> a 0))" + doubling
    monkeypatch.setattr("tempsearch.formats.smtlib.terms._FREE_STEPS", 1000)
    with pytest.raises(ts.InputError, match="expand past the limit"):
        ts.read(file("x.smt2", doubling + "(assert (f40 x))"))
    with pytest.raises(ts.InputError, match="bits"):
        ts.read(
            file(
                "x.smt2", "(assert (let ((a 99))" + "(let ((a (* a a)))" * 50 + "(> a 0)" + ")" * 52
            )
        )
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(ts.InputError, match="over the limit"):
        ts.read(file("x.ia", "a before c\n" * 2))


def test_a_failed_write_leaves_the_old_file(file, tmp_path, monkeypatch):
    def failing(net):
        yield "a before c\n"
        raise OSError(28, "No space left on device")

    path = file("net.ia", "old")
    monkeypatch.setattr(ia_text, "render", failing)
    with pytest.raises(OSError, match="No space.*net.ia"):
        ts.write(ia.random_network(3, 1), path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]

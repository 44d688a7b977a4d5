import pytest

import tempsearch as ts


@pytest.mark.parametrize(
    "name, content",
    [
        ("notes.txt", "The meeting is after lunch and before dinner.\nBring the slides.\n"),
        ("x.cnf", "c a comment\np cnf 2 2\n1 -2 0\n2 0\n"),
        ("x.pddl", "(define (problem p)\n  (:domain d))\n"),
        ("x.yaml", "tasks:\n  - name: a\n    length: 3\n"),
        ("x.ini", "[plan]\nname = a\n"),
        ("x.ics", "BEGIN:VCALENDAR\nVERSION:2.0\nEND:VCALENDAR\n"),
        ("x.py", "import sys\n\nfor line in sys.stdin:\n    print(line)\n"),
        ("ft02", "2 2\n0 1 1 2\n1 3 0 4\n"),
        ("x.json", '{"nodes": [], "links": []}'),
        ("x.graphml", "<graphml><graph/></graphml>"),
        ("x.xlsx", b"PK\x03\x04\x14\0"),
        ("x.csv", b"\x1f\x8b\x08\0"),
        ("x.png", b"\x89PNG\r\n\x1a\n\0\0"),
    ],
)
def test_a_file_of_another_kind_is_told_so(file, name, content):
    with pytest.raises(ts.InputError, match="the formats are csp, smt2, .*, ia") as caught:
        ts.read(file(name, content))
    assert "interval" not in caught.value.cause and "relation" not in caught.value.cause


@pytest.mark.parametrize(
    "text, cause",
    [
        ("a befor b", "1: .*'before'"),
        ("a before b\nb sideways c", "2: .*'sideways'"),
        ("x + y <= 2", "1: .*outside"),
    ],
)
def test_a_slip_in_a_file_with_no_suffix_is_still_located(file, text, cause):
    with pytest.raises(ts.InputError, match=f"x:{cause}"):
        ts.read(file("x", text))

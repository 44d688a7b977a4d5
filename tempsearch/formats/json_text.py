"""`.json`: what `to_dict` gives, with one constraint a line."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from decimal import Decimal

from _tsbase.allen.spellings import union_of
from _tsbase.errors import InputError, shown
from _tsbase.model.documents import ItemError, kind_of
from dtp import DTP
from ia import Network
from ia.documents import fill_network
from tempsearch.formats.labels import Vocabulary
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.qualreas import is_qualreas, network_of
from tempsearch.formats.text import ForeignFileError
from tempsearch.kinds.instance import AnyProblem

_SPACE = re.compile(r"\s*")
_FENCE = re.compile(r"^[^\S\n]*+(?:```|~~~)", re.MULTILINE)
_BETWEEN_ITEMS = re.compile(r"[\s,]*")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {shown(key)} is given twice in one object")
            seen.add(key)
    return found


_DECODER = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=_without_repeats)


def documents(text: str) -> Iterator[tuple[int, int, object]]:
    """Each JSON value in the text, after its line and its offset. Decimals are not rounded."""
    position, line, counted = 0, 1, 0
    while (start := _skip(_SPACE, text, position)) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            document, position = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise _not_json(text, error) from None
        except InputError as error:
            raise error.at(line=line) from None
        except (RecursionError, ValueError, ArithmeticError):
            raise InputError(
                "the JSON nests too deep or has too long a number", line=line
            ) from None
        yield line, start, document


def _not_json(text: str, error: json.JSONDecodeError) -> InputError:
    """The decoder only says what it expected, so the usual causes are named here."""
    if fence := _FENCE.search(text):
        cause = "it is inside a Markdown fence; remove the ``` lines, and any text outside them"
        return InputError(f"not JSON: {cause}", line=text.count("\n", 0, fence.start()) + 1)
    cause, rest = error.msg, text[error.pos : error.pos + 2]
    if rest.startswith(("//", "/*", "#")):
        cause = "here is a comment, which JSON does not allow; remove it"
    elif rest.startswith(("]", "}")) and text[: error.pos].rstrip().endswith(","):
        cause = "a comma comes before this closing bracket; remove it"
    elif rest.startswith("'"):
        cause = "its text must be in double quotes, not single ones"
    return InputError(f"not JSON: {cause}", line=error.lineno)


def _skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


def parse(text: str, options: ReadOptions) -> list[AnyProblem]:
    """The problems in a file, which may follow one another."""
    problems, vocabulary = [], options.vocabulary()
    for line, start, document in documents(text):
        try:
            problems.append(_problem(document, vocabulary))
        except ItemError as error:
            raise InputError(error.cause, line=_line_of(text, start, error) or line) from None
        except InputError as error:
            raise error.at(line=line) from None
    if not problems:
        raise InputError("the file is empty", line=1)
    vocabulary.warn_of_mixed_notations()
    return problems


def _problem(document: object, vocabulary: Vocabulary) -> AnyProblem:
    if is_qualreas(document):
        return network_of(document, vocabulary)
    if not isinstance(document, dict) or not {"kind", "constraints"} & document.keys():
        raise ForeignFileError(
            'this JSON is no object with a "version", a "kind" and "constraints"'
        )
    if kind_of(document) == "dtp":
        return DTP.from_dict(document)
    fill_network(net := Network(), document, lambda given: union_of(given, vocabulary.label))
    return net


def _line_of(text: str, start: int, item: ItemError) -> int | None:
    """Where an item of the document at `start` begins."""
    opening = re.compile(rf'"{item.key}"\s*:\s*\[').search(text, start)
    if opening is None:
        return None
    position = _skip(_SPACE, text, opening.end())
    try:
        for _ in range(item.index):
            position = _skip(_BETWEEN_ITEMS, text, _DECODER.raw_decode(text, position)[1])
    except ValueError:
        return None
    return text.count("\n", 0, position) + 1


def render(problem: AnyProblem) -> Iterator[str]:
    """The lines of one document, in ASCII so that every name survives."""
    document = problem.to_dict()
    constraints = document.pop("constraints")
    yield "{\n"
    for key, value in document.items():
        yield f' "{key}": {json.dumps(value)},\n'
    yield ' "constraints": ['
    for index, constraint in enumerate(constraints):
        yield f"{',' * bool(index)}\n  {json.dumps(constraint)}"
    yield "\n ]\n}\n"

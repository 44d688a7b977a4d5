"""`.ia`: one constraint a line, `[name:] interval relations interval [@weight | @hard]`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from _tsbase.allen.relations import label_text
from _tsbase.errors import InputError, shown
from _tsbase.model.names import QUOTED, quote, unquote
from _tsbase.model.problem import store_of
from _tsbase.model.statements import Statement, split_statement, title_comment
from _tsbase.model.store import Source
from ia import Network
from ia.store import BARE_NAME, INSTANT, INTERVAL
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.text import numbered_lines

_WORD = r"""[^\s"{}()\[\]<>=|,;:\#@]++"""
_NAME = rf"(?:{QUOTED}|{_WORD})"
_IS_WORD = re.compile(_WORD).fullmatch
_IS_SIMPLE_LABEL = re.compile(r"[\w<>=-]++(?:\|[\w<>=-]++)*+").fullmatch
_TOKEN = re.compile(rf"{_NAME}|\{{[^{{}}]*+\}}|\([^()]*+\)|\[[^\[\]]*+\]|\S")
_IS_NAME = re.compile(_NAME).fullmatch
_SHAPE = "expected `interval relations interval`, as in `lunch before|meets talk`"


def parse(text: str, options: ReadOptions) -> list[Network]:
    """The network in a `.ia` file."""
    net, vocabulary = Network(), options.vocabulary()
    store = store_of(net)
    index: dict[str, int] = {}
    plain = index  # the names that need no quotes; the same table until a name needs them
    labels: dict[str, int] = {}
    firsts, seconds, all_labels = store.first, store.second, store.labels
    lines, codes, unit = store.lines, store.weights.codes, store.weights.code(None)
    number = 0
    try:
        for number, line in numbered_lines(text):
            words = line.split()
            if len(words) == 3:  # large files are all of this kind, so it is kept short
                first, relations, second = words
                bits = labels.get(relations)
                if bits is not None:
                    a, b = plain.get(first), plain.get(second)
                    if (a is not None or _IS_WORD(first)) and (b is not None or _IS_WORD(second)):
                        firsts.append(index.setdefault(first, len(index)) if a is None else a)
                        seconds.append(index.setdefault(second, len(index)) if b is None else b)
                        all_labels.append(bits)
                        codes.append(unit)
                        lines.append(number)
                        continue
            statement = split_statement(line)
            if statement is None:
                continue
            names, relations = _split_body(statement)
            if plain is index and not all(map(_IS_WORD, names)):
                plain = {}
            places = [index.setdefault(name, len(index)) for name in names]
            if relations:
                bits = vocabulary.label(relations, number)
                if _IS_SIMPLE_LABEL(relations):
                    labels[relations] = bits
                store.register(statement.weight, statement.hard, statement.name)
                firsts.append(places[0])
                seconds.append(places[1])
                all_labels.append(bits)
                lines.append(number)
            elif statement.body.lower().startswith(INSTANT):
                store.instants.add(places[0])
    except InputError as error:
        raise error.at(line=number) from None
    vocabulary.warn_of_mixed_notations()
    store.variables.adopt(index)
    store.source = Source(text.encode())
    return [net]


def _split_body(statement: Statement) -> tuple[list[str], str]:
    """The intervals and the relations; one interval and no relations for a declaration."""
    tokens = _TOKEN.findall(statement.body)
    bare = statement.name is None and statement.weight is None and not statement.hard
    if len(tokens) == 2 and tokens[0].lower() in (INTERVAL, INSTANT) and bare:
        ends, middle = tokens[1:], []
    elif len(tokens) >= 3:
        ends, middle = [tokens[0], tokens[-1]], tokens[1:-1]
    else:
        raise InputError(f"{_SHAPE}, not {shown(statement.body)}")
    names = [unquote(token) for token in ends]
    if not all(map(_IS_NAME, ends)) or not all(names):
        raise InputError(f"{_SHAPE}, not {shown(statement.body)}")
    middle = re.sub(r"(?i)\0by(?=\0|$)", "-by", "\0".join(middle)).split("\0") if middle else []
    if middle and (len(middle) % 2 == 0 or any(token not in "|," for token in middle[1::2])):
        raise InputError(
            f"cannot tell the intervals from the relations in {shown(statement.body)}; "
            "join relations with |, and put a name with spaces or punctuation in double quotes"
        )
    return names, "".join(middle)


def render(net: Network) -> Iterator[str]:
    """The lines of a `.ia` file."""
    store = store_of(net)
    yield title_comment(net.name)
    names = [quote(name, BARE_NAME) for name in store.variables.all()]
    leading, trailing = store.declarations()
    yield from (f"{keyword} {names[index]}\n" for index, keyword in leading)
    for position, (a, bits, b) in enumerate(
        zip(store.first, store.labels, store.second, strict=True)
    ):
        yield store.statement(position, f"{names[a]} {label_text(bits)} {names[b]}") + "\n"
    yield from (f"{keyword} {names[index]}\n" for index, keyword in trailing)

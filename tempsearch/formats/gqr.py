"""`.csp`: GQR's networks. A header with the highest index, `i j ( relations )` lines, then `.`."""

from __future__ import annotations

import functools
import logging
import re
from collections.abc import Iterator

from _tsbase.allen.relations import spelt
from _tsbase.errors import InputError, shown
from _tsbase.model.problem import store_of
from _tsbase.model.statements import one_line
from _tsbase.model.store import Source
from ia import RELATIONS, Network
from ia.store import NetworkStore
from tempsearch.formats.labels import Vocabulary
from tempsearch.formats.options import ReadOptions
from tempsearch.formats.text import numbered_lines

_log = logging.getLogger("tempsearch")
_SPELLINGS = tuple({"b": "<", "bi": ">", "eq": "="}.get(name, name) for name in RELATIONS)
_SHORT = 200  # characters in a line whose numbers are surely not too long
_HEADER = re.compile(r"[0-9]{1,200}|-1")
_CONSTRAINT = re.compile(r"([0-9]{1,200}+)\s++([0-9]{1,200}+)\s*+(\([^()]*+\))")


def parse(text: str, options: ReadOptions) -> list[Network]:
    """Every network in a `.csp` file. Intervals are named "0", "1", ..."""
    source, vocabulary = Source(text.encode()), options.vocabulary()
    networks: list[Network] = []
    net: Network | None = None
    labels: dict[str, int] = {}  # those met so far, inside the open network
    store, size, unit = NetworkStore(), 0, 0
    number = last = 0
    try:
        for number, line in numbered_lines(text):
            words = line.split(" ", 2)
            if len(words) == 3 and (bits := labels.get(words[2])) is not None:
                first, second, _ = words  # large files are all of this kind, so it is kept short
                if first.isdigit() and second.isdigit() and len(line) < _SHORT and line.isascii():
                    if (a := int(first)) < size and (b := int(second)) < size:
                        store.first.append(a)
                        store.second.append(b)
                        store.labels.append(bits)
                        store.weights.codes.append(unit)
                        store.lines.append(last := number)
                        continue
            body, _, comment = line.partition("#")
            body = body.strip()
            if not body:
                continue
            last = number
            if net is None:
                net = _open(body, comment.strip(), source)
                store = store_of(net)
                size, unit = len(store.variables), store.weights.code(None)
            elif body == ".":
                networks.append(net)
                net, labels = None, {}
            else:
                _add(store, body, number, vocabulary)
                labels[body[body.index("(") :]] = store.labels[-1]
    except InputError as error:
        raise error.at(line=number) from None
    if net is not None:
        raise InputError("the network does not end with a `.` line; is it cut short?", line=last)
    if not networks:
        raise InputError("there is no network in the file", line=1)
    vocabulary.warn_of_mixed_notations()
    return networks


def _open(header: str, comment: str, source: Source) -> Network:
    if not _HEADER.fullmatch(header):
        raise InputError(f"expected a header with the highest interval index, not {shown(header)}")
    net = Network(comment or None)
    store_of(net).variables.fill(int(header) + 1)
    store_of(net).source = source
    return net


def _add(store: NetworkStore, body: str, line: int, vocabulary: Vocabulary) -> None:
    match = _CONSTRAINT.fullmatch(body)
    if not match:
        raise InputError(f"expected `i j ( relations )` or a final `.`, not {shown(body)}")
    first, second, highest = int(match[1]), int(match[2]), len(store.variables) - 1
    if max(first, second) > highest:
        raise InputError(
            f"interval {shown(max(first, second))} is above the header's highest index, {highest}"
        )
    store.labels.append(vocabulary.label(match[3], line))
    store.register(None, False, None)
    store.first.append(first)
    store.second.append(second)
    store.lines.append(line)


@functools.cache
def _label_text(bits: int) -> str:
    return " ".join(["(", *spelt(bits, _SPELLINGS), ")"])


def render(net: Network) -> Iterator[str]:
    """The lines of one network. The format has no room for names or weights."""
    store = store_of(net)
    names = store.variables.all()
    numbers = [str(index) for index in range(len(names))]
    numbered = set(names) == set(numbers)
    lost = ["interval names (they are numbered in order of first use)"] * (not numbered)
    lost += ["constraint names"] * store.has_given_names()
    lost += ["weights and hard marks"] * (not store.weights.all_default())
    if lost:
        _log.warning("the .csp format cannot hold %s", ", or ".join(lost))
    index = names if numbered else numbers
    yield f"{len(names) - 1} #{one_line(net.name or '')}\n"
    for first, second, bits in zip(store.first, store.second, store.labels, strict=True):
        yield f"{index[first]} {index[second]} {_label_text(bits)}\n"
    yield ".\n"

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
            words = line.split(" ", 2)  # large files are all of plain lines, so those go first
            bits = labels.get(words[2]) if len(words) == 3 and len(line) < _SHORT else None
            if bits is None or not (words[0].isdigit() and words[1].isdigit() and line.isascii()):
                body, _, comment = line.partition("#")
                if not (body := body.strip()):
                    continue
                last = number
                if net is None:
                    store = store_of(net := _open(body, comment.strip(), source))
                    size, unit = len(store.variables), store.weights.code(None)
                    continue
                if body == ".":
                    networks.append(net)
                    net, labels = None, {}
                    continue
                words = _constraint_in(body)
                bits = labels[words[2]] = vocabulary.label(words[2], number)
            first, second = int(words[0]), int(words[1])
            if first >= size or second >= size:
                above = f"interval {shown(max(first, second))} is above"
                raise InputError(f"{above} the header's highest index, {size - 1}")
            store.first.append(first)
            store.second.append(second)
            store.labels.append(bits)
            store.weights.codes.append(unit)
            store.lines.append(last := number)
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


def _constraint_in(body: str) -> list[str]:
    if not (match := _CONSTRAINT.fullmatch(body)):
        raise InputError(f"expected `i j ( relations )` or a final `.`, not {shown(body)}")
    return list(match.groups())


@functools.cache
def _label_text(bits: int) -> str:
    return " ".join(["(", *spelt(bits, _SPELLINGS), ")"])


def render(net: Network) -> Iterator[str]:
    """The lines of one network. The format has no room for names or weights."""
    store = store_of(net)
    if store.instants:
        instant = shown(net.instants[0])
        raise InputError(f"the .csp format cannot hold instants, such as {instant}; use .ia")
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

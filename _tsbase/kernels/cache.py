"""Where compiled kernels are kept. It needs no numba, so that a run can do without importing it.

A kernel's files are named by a hash of all the source that goes into it. They are written to the
first of `folders` that allows it, and read from any, so an image can be run by another user.
"""

from __future__ import annotations

import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# A module that is imported, or that is named as having versions of `by_class` functions.
_OWN_IMPORT = re.compile(rb"^(?:from|# versions in) ((?:_tsbase|ia|dtp|tempsearch)\b[\w.]*)", re.M)
_COMPILER = ["_tsbase.kernels.compiler", "_tsbase.kernels.primitives", "_tsbase.kernels.helpers"]


@functools.cache
def folders() -> list[Path]:
    """Numba's chosen folder if there is one; else beside the package, and then the user's own."""
    ours = f"tempsearch-{hashlib.sha256(bytes(_ROOT)).hexdigest()[:12]}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, ours)]
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return [
        Path(__file__).with_name("__pycache__"),
        Path(home or os.path.expanduser("~/.cache"), ours),
    ]


def stem_of(kernel: Callable[..., object]) -> str:
    """How the names of a kernel's files begin. What is before the last `-` never changes."""
    name = f"{kernel.__module__}.{kernel.__qualname__}".replace("<locals>", "")
    return f"{name}.py{sys.version_info[0]}{sys.version_info[1]}-{_digest(kernel.__module__)}"


def has(kernel: Callable[..., object]) -> bool:
    """Whether some folder seems to hold a kernel's machine code."""
    return any(os.path.isfile(folder / f"{stem_of(kernel)}.nbi") for folder in folders())


@functools.cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A hash of a module's source, and those of our modules that it imports."""
    try:
        source = _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    except OSError:  # a package, which holds no compiled code itself
        return b"", []
    return hashlib.sha256(source).digest(), [each.decode() for each in _OWN_IMPORT.findall(source)]


def sources_of(module: str) -> list[str]:
    """A module, and all our modules that it imports, directly or not."""
    modules = [module, *_COMPILER]
    for name in modules:
        modules.extend(other for other in _source(name)[1] if other not in modules)
    return modules


@functools.cache
def _digest(module: str) -> str:
    hashes = (_source(name)[0] for name in sources_of(module))
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:16]

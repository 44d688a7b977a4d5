"""numba's cache on disk, made safe: whatever is wrong with a file costs one compilation."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import pickle
import re
from pathlib import Path

from numba.core.caching import IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.serialize import dumps

_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(rb"^from ((?:_tsbase|ia|dtp|tempsearch)[\w.]*) import", re.MULTILINE)


def enable_cache(kernel: Dispatcher) -> None:
    """Keep a kernel's machine code on disk, if any folder is writable."""
    with contextlib.suppress(RuntimeError):  # numba found no such folder
        kernel.enable_caching()
        cache = kernel._cache  # type: ignore[attr-defined]
        # numba watches only the kernel's own file, and would run stale callees after an upgrade.
        stamp = _digest(kernel.py_func.__module__)
        cache._cache_file = _CheckedFiles(cache.cache_path, cache._impl.filename_base, stamp)


class _CheckedFiles(IndexDataCacheFile):
    """Machine code is stored with a checksum and its key, since damage to it need not raise."""

    def save(self, key: object, data: object) -> None:
        content = dumps((self._source_stamp, key, data))
        with contextlib.suppress(OSError):  # such as a full disk
            super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() == checksum:
                stamp, stored_key, data = pickle.loads(content)
                return data if (stamp, stored_key) == (self._source_stamp, key) else None
        return None

    def _load_index(self) -> dict[object, str]:
        with contextlib.suppress(Exception):
            index = super()._load_index()
            numbers = range(1, len(index) + 1)
            if set(index.values()) == set(map(self._data_name, numbers)):
                return index
        return {}


@functools.cache
def _source(module: str) -> bytes:
    try:
        return _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    except OSError:  # a package, which holds no compiled code itself
        return b""


@functools.cache
def _digest(module: str) -> str:
    """A hash of a module and of all our modules that it imports, directly or not."""
    modules = [module]
    for name in modules:
        imported = (match.decode() for match in _OWN_IMPORT.findall(_source(name)))
        modules.extend(other for other in imported if other not in modules)
    return hashlib.sha256(b"".join(map(_source, modules))).hexdigest()

"""Machine code on disk, for numba. Whatever is wrong with a file costs one compilation."""

from __future__ import annotations

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path

from numba.core.base import BaseContext
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from _tsbase.kernels.cache import folders, stem_of


class StoredCode(NullCache):
    """The cache of one kernel, in the folders that `cache` chooses."""

    def __init__(self, kernel: Callable[..., object]) -> None:
        self._stem = stem_of(kernel)

    def load_overload(self, signature: object, context: BaseContext) -> CompileResult | None:
        # numba would first refresh the context, which is slow, and only compiling needs that.
        for folder in folders():
            key = signature, context.codegen().magic_tuple()
            if (parts := _CheckedFiles(folder, self._stem).load(key)) is not None:
                return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: object, code: CompileResult) -> None:
        for folder in folders():
            with contextlib.suppress(OSError):  # it is read-only, or the disk is full
                folder.mkdir(parents=True, exist_ok=True)
                key = signature, code.codegen.magic_tuple()
                _CheckedFiles(folder, self._stem).save(key, code._reduce())
                for path in folder.glob(f"{self._stem.rpartition('-')[0]}-*"):
                    if not path.name.startswith(self._stem):  # it is from other source
                        path.unlink()
                return


class _CheckedFiles(IndexDataCacheFile):
    """Machine code is stored with a checksum and its key, since damage to it need not raise."""

    def __init__(self, folder: Path, stem: str) -> None:
        super().__init__(str(folder), stem, stem)

    def save(self, key: object, data: object) -> None:
        content = dumps((self._version, key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> tuple[object, ...] | None:
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() == checksum:
                version, stored_key, data = pickle.loads(content)
                return data if (version, stored_key) == (self._version, key) else None
        return None

    def _load_index(self) -> dict[object, str]:
        with contextlib.suppress(Exception):
            index = super()._load_index()
            if set(index.values()) == set(map(self._data_name, range(1, len(index) + 1))):
                return index
        return {}

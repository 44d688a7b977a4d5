"""Reading a file's bytes, and writing a file whole or not at all."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from _tsbase.errors import InputError
from _tsbase.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]


def shown_path(path: PathLike) -> str:
    """What messages call a file."""
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for "-"."""
    if os.fspath(path) == "-":
        return _read_limited(sys.stdin.buffer, 0)
    with open(path, "rb") as file:
        return _read_limited(file, os.fstat(file.fileno()).st_size)


def _read_limited(file: BinaryIO, known_size: int) -> bytes:
    blocks, size = [], 0
    while max(size, known_size) <= MAX_FILE_BYTES:
        block = file.read(known_size - size if size < known_size else 1 << 20)
        blocks += [block] * bool(block)
        size += len(block)
        if not block or (not known_size and block.startswith(b"\0" * 64)):  # such as /dev/zero
            return b"".join(blocks)
    raise InputError(f"the file is over the limit of {MAX_FILE_BYTES // 2**30} GiB")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends without an error."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or pipe cannot be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, pieces: Iterable[str]) -> None:
    """Write UTF-8 text to a file, or to standard output for "-"."""
    if os.fspath(path) == "-":
        sys.stdout.writelines(pieces)
        return
    with replacing(path) as file:
        file.writelines(piece.encode("utf-8", "backslashreplace") for piece in pieces)

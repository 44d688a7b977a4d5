"""Local worker processes, each of which can die without harm to the others.

The standard process pool breaks as a whole when one worker dies, and makes scripts guard their
main code. So each thread here keeps one plain subprocess, and talks to it in pickles.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from tempsearch.comparing.runs import Job, Run, perform

_SERVE = "from tempsearch.comparing.processes import serve; serve()"


def serve() -> None:
    """Do the jobs that come on standard input, until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb", buffering=0)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(perform(pickle.load(sys.stdin.buffer)), replies)


class Processes:
    """Runs up to `count` jobs at once."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "tempsearch")
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, job: Job) -> Future[Run]:
        return self._threads.submit(self._perform, job)

    def close(self) -> None:
        """End every worker, busy or not."""
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _reap(worker)

    def _worker(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the comparison has ended")
            if threading.get_ident() not in self._workers:
                folders = (each for each in sys.path if isinstance(each, str))  # as imports do
                self._workers[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
                    start_new_session=True,
                )
            return self._workers[threading.get_ident()]

    def _perform(self, job: Job) -> Run:
        worker = self._worker()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(job, worker.stdin)
            worker.stdin.flush()
            return pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                del self._workers[threading.get_ident()]
            return job.failed("crashed", f"its process ended with status {_reap(worker)}")


def _reap(worker: subprocess.Popen[bytes]) -> int:
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    return worker.wait()

"""Local worker processes, each of which can die without harm to the others.

The standard process pool breaks as a whole when one worker dies, and makes scripts guard their
main code. So each thread here keeps one plain subprocess, and talks to it in pickles. While a
user's method runs, the worker also sends None whenever its time limit starts anew.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from _tsbase.kernels.stopwatch import Stopwatch, working_for
from tempsearch.comparing.runs import Job, Run, perform

_SERVE = "from tempsearch.comparing.processes import serve; serve()"
_ANEW = pickle.dumps(None)
_WATCH_SECONDS = 0.1
_OVERDUE = 2  # seconds past the time limit, after which a user's method loses its process


def serve() -> None:
    """Do the jobs that come on standard input, until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb", buffering=0)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            job = pickle.load(sys.stdin.buffer)
            run = _perform_own(job, lambda: replies.write(_ANEW)) if job.own else perform(job)
            pickle.dump(run, replies)


def _perform_own(job: Job, start_anew: Callable[[], object]) -> Run:
    """The time that our kernels take to compile is not held against the method."""
    stopwatch, ended = Stopwatch(), threading.Event()

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            if stopwatch.waits:
                start_anew()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    with working_for(stopwatch):
        run = perform(job, start_anew)
    ended.set()
    watcher.join()
    return run


def perform_apart(job: Job) -> Run:
    """Do a job in a process of its own, as only a process can be stopped whatever it does."""
    with contextlib.closing(Processes(1)) as processes:
        return processes.submit(job).result()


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
                _kill(worker)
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
        alarm = _Alarm(worker, job.time_limit + _OVERDUE)
        try:
            pickle.dump(job, worker.stdin)
            worker.stdin.flush()
            while (run := pickle.load(worker.stdout)) is None:
                alarm.start_anew()
        except (OSError, EOFError, pickle.UnpicklingError):
            run = None
        finally:
            alarm.cancel()
        if run is None or alarm.has_rung:
            with self._lock:
                del self._workers[threading.get_ident()]
            ended = job.failed("crashed", f"its process ended with status {_reap(worker)}")
            return run or (job.timed_out() if alarm.has_rung else ended)
        return run


class _Alarm:
    """Kills a worker some seconds after it was last started."""

    def __init__(self, worker: subprocess.Popen[bytes], seconds: float) -> None:
        self._worker, self._seconds = worker, min(seconds, threading.TIMEOUT_MAX)
        self._timer: threading.Timer | None = None
        self.has_rung = False

    def start_anew(self) -> None:
        self.cancel()
        self._timer = threading.Timer(self._seconds, self._ring)
        self._timer.start()

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()

    def _ring(self) -> None:
        self.has_rung = True
        _kill(self._worker)


def _kill(worker: subprocess.Popen[bytes]) -> None:
    """With any program that it has started."""
    if worker.returncode is None and hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(worker.pid, signal.SIGKILL)
    worker.kill()


def _reap(worker: subprocess.Popen[bytes]) -> int:
    _kill(worker)
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    return worker.wait()

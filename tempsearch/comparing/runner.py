"""`compare`: methods by instances by seeds, wherever there are cores for them."""

from __future__ import annotations

import contextlib
import itertools
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import TYPE_CHECKING

from _tsbase.errors import InputError, import_extra, shown, unknown
from _tsbase.limits import require_count
from _tsbase.model.arguments import plain_text
from _tsbase.model.problem import fingerprint, store_of
from _tsbase.model.seeds import require_seed
from _tsbase.model.statements import one_line
from dtp import DTP
from tempsearch.comparing.comparison import Comparison
from tempsearch.comparing.journal import Journal
from tempsearch.comparing.parcels import packed
from tempsearch.comparing.runs import TASKS, Job, Run, perform, split_method
from tempsearch.formats import read_all
from tempsearch.formats.files import PathLike
from tempsearch.kinds import instance_of
from tempsearch.kinds.instance import AnyProblem
from tempsearch.running.budget import Budget
from tempsearch.running.interrupts import OnInterrupt
from tempsearch.running.methods import find_method, row_of
from tempsearch.running.own import AnyMethod, Method, as_method

if TYPE_CHECKING:
    from distributed import Client

_log = logging.getLogger("tempsearch")
_IN_FLIGHT = 500  # jobs handed out at a time; each carries its problem
_CONNECT_SECONDS = 10

Submit = Callable[[Job], Future[Run]]


def compare(
    problems: Iterable[AnyProblem | PathLike] | Mapping[str, AnyProblem],
    methods: Iterable[AnyMethod],
    *,
    task: str | None = None,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = 10,
    work_limit: int | None = None,
    output: PathLike | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    cluster: str | None = None,
    progress: bool | None = False,
) -> Comparison:
    """Run each method on each problem with each seed, under one limit and on one thread a run.

    Compilation is outside the timing. A run that crashes is recorded as such and costs no other.
    Ctrl-C ends the comparison and returns the runs that had finished.

    Args:
        problems: Problems or files; or problems by the names that they are to have.
        methods: Names, each with any options: "tsat:max_flats=2:max_weights=20". Or your own
            functions and `Method`s, which get their options by `functools.partial`.
        task: "solve", "optimize", "conflicts", "corrections" or "relax". By default it is the
            first of these that all the methods offer, or "optimize" if a plan has an objective.
        seeds: How many seeds, counted from 0; or which.
        time_limit: Seconds for each run; None for no limit.
        work_limit: A limit for each run that repeats exactly. A unit of work takes about as long
            in one method as in another, but only about.
        output: A table that gets a row as each run finishes. Runs already in it are not redone.
        jobs: How many local processes to use. More than there are cores would distort the times.
        executor: Run on this `concurrent.futures` executor instead.
        cluster: Or on the Dask scheduler at this address (needs the `cluster` extra).
        progress: Whether to show a progress bar; None shows it only on a terminal.
    """
    chosen = _chosen(methods)
    labels = list(chosen)
    instances = _named(problems)
    kinds = {instance_of(problem).kind for problem in instances.values()}
    aimed = any(isinstance(each, DTP) and store_of(each).objective for each in instances.values())
    task = _checked_task(task, list(chosen.values()), kinds, aimed)
    limit = Budget(time_limit, work_limit).time_limit
    if not isinstance(seeds, Iterable):
        seeds = range(require_count(seeds, "seeds", 10**6, least=1))
    seeds = list(dict.fromkeys(map(require_seed, seeds)))
    own = {label: packed(each) for label, each in chosen.items() if isinstance(each, Method)}
    all_jobs = [
        Job(name, problem, label, seed, task, limit, work_limit, own.get(label))
        for (name, problem), seed, label in itertools.product(instances.items(), seeds, labels)
    ]
    journal = None
    if output is not None:
        journal = Journal(output, {name: fingerprint(p) for name, p in instances.items()})
    runs = [journal.recall(job) if journal else None for job in all_jobs]
    with _submitter(jobs, executor, cluster) as submit, OnInterrupt(_abort):
        if journal:
            journal.rewrite()  # so that a file that cannot be written fails before any run
        try:
            _fill(runs, all_jobs, submit, journal, progress)
        finally:
            if journal:
                journal.finish()
    comparison = Comparison([run for run in runs if run], labels, task, limit, all(runs))
    for words in comparison.contradictions:
        _log.error("CONTRADICTION on %s", words)
    return comparison


def _abort() -> None:
    raise KeyboardInterrupt


def _named(
    problems: Iterable[AnyProblem | PathLike] | Mapping[str, AnyProblem],
) -> dict[str, AnyProblem]:
    if isinstance(problems, Mapping):
        pairs = list(problems.items())
    else:
        given = [problems] if isinstance(problems, str | os.PathLike | AnyProblem) else problems
        groups = ([each] if isinstance(each, AnyProblem) else read_all(each) for each in given)
        pairs = [(problem.name, problem) for group in groups for problem in group]
    if not pairs:
        raise InputError("there is no problem to compare on")
    named: dict[str, AnyProblem] = {}
    for number, (title, problem) in enumerate(pairs, 1):
        name = one_line(plain_text(title or "")).strip() or f"problem {number}"
        while name in named:
            name += f" ({number})"
        named[name] = problem
    return named


def _chosen(methods: Iterable[AnyMethod]) -> dict[str, str | Method]:
    """The methods by their labels."""
    given = methods.split(",") if isinstance(methods, str) else methods
    found = [
        each.strip() if isinstance(each, str) else as_method(each)
        for each in (given if isinstance(given, Iterable) else [given])
    ]
    labels = [each if isinstance(each, str) else each.name for each in found]
    if not labels or len(set(labels)) < len(labels):
        advice = "; `Method` gives a function another name" * (found != labels)
        raise InputError(f"give one or more methods, each once, not {shown(labels)}{advice}")
    return dict(zip(labels, found, strict=True))


def _checked_task(task: str | None, given: list[str | Method], kinds: set[str], aimed: bool) -> str:
    """The task, once every method and option is known to suit it."""
    methods: list[tuple[AnyMethod, dict[str, str]]]
    methods = [split_method(each) if isinstance(each, str) else (each, {}) for each in given]
    if task is None:
        offered = [row_of(method).tasks for method, _ in methods]
        order = ("optimize", *TASKS) if aimed else TASKS
        task = next((each for each in order if all(each in tasks for tasks in offered)), "solve")
    if task not in TASKS:
        raise unknown("task", task, TASKS)
    task = plain_text(task)
    for (method, options), kind in itertools.product(methods, kinds):
        row = find_method(method, kind, task)
        row.settings(options)
        if row.is_outside:
            row.searches(task, options)  # so that a missing extra fails before any run
    return task


@contextlib.contextmanager
def _submitter(jobs: int, executor: Executor | None, cluster: str | None) -> Iterator[Submit]:
    if (jobs != 1) + (executor is not None) + (cluster is not None) > 1:
        raise InputError("give only one of jobs, executor and cluster")
    from tempsearch.comparing.processes import Processes, perform_apart

    with contextlib.ExitStack() as stack:
        if cluster is not None:
            executor = stack.enter_context(_connect(cluster)).get_executor(pure=False)
        if executor is not None:
            yield lambda job: executor.submit(perform_apart if job.own else perform, job)
        else:
            processes = Processes(require_count(jobs, "jobs", 4096, least=1))
            yield stack.enter_context(contextlib.closing(processes)).submit


def _connect(address: str) -> Client:
    distributed = import_extra("distributed", "cluster", "running on a cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {shown(address)}: {error}") from None
    if not client.nthreads():
        _log.warning("the cluster has no workers yet; waiting for one")
    return client


def _fill(
    runs: list[Run | None],
    jobs: list[Job],
    submit: Submit,
    journal: Journal | None,
    progress: bool | None,
) -> None:
    """Do the jobs that have no run yet, until Ctrl-C or the executor breaks."""
    from tqdm import tqdm

    undone = [index for index, run in enumerate(runs) if run is None]
    waiting, pending = iter(undone), dict[Future[Run], int]()
    hidden = None if progress is None else not progress
    try:
        with tqdm(
            total=len(jobs),
            initial=len(jobs) - len(undone),
            unit="run",
            disable=hidden,
            leave=False,
        ) as bar:
            while True:
                try:
                    for index in itertools.islice(waiting, _IN_FLIGHT - len(pending)):
                        pending[submit(jobs[index])] = index
                except BrokenExecutor as error:
                    _log.error("the executor takes no more runs: %s", error)
                    waiting = iter(())
                if not pending:
                    return
                done = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED).done
                for future in sorted(done, key=pending.__getitem__):  # a set has no fixed order
                    index = pending.pop(future)
                    run = _outcome(future, jobs[index])
                    if run.stopped != "interrupt":
                        runs[index] = run
                        if journal:
                            journal.record(jobs[index], run)
                        bar.update()
    except KeyboardInterrupt:
        return
    finally:
        for future in pending:
            future.cancel()


def _outcome(future: Future[Run], job: Job) -> Run:
    try:
        return future.result()
    except Exception as error:
        return job.failed("crashed", f"{type(error).__name__}: {error}")

"""One run of one method on one problem: what is asked, and what comes back."""

import dataclasses
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from _tsbase.errors import InputError, UnsuitableError
from _tsbase.kernels.jit import always_compile
from _tsbase.model.exact import Exact
from _tsbase.model.problem import store_of
from _tsbase.model.store import Arguments
from _tsbase.pickles import State, Versioned, public_in
from dtp import DTP
from tempsearch.answers.result import Result
from tempsearch.comparing.parcels import unpacked
from tempsearch.kinds.instance import AnyProblem
from tempsearch.kinds.values import Measure, number_of
from tempsearch.questions.explain import Explanations, conflicts, corrections
from tempsearch.questions.solve import optimize, relax, solve
from tempsearch.running.approach import Approach
from tempsearch.running.budget import Budget
from tempsearch.running.driver import Settings, search
from tempsearch.running.own import AnyMethod, users_frames

TASKS: dict[str, Callable[..., Result | Explanations]] = {
    f.__name__: f for f in (solve, optimize, conflicts, corrections, relax)
}
_HISTORY = 60  # steps kept of a run's history
_WARM_UP, _OWN_WARM_UP = 0.05, 5  # seconds, at most
_warm: set[tuple[str, str, type]] = set()


@public_in("tempsearch")
@dataclass(frozen=True)
class Run(Versioned):
    """The outcome of one run.

    Attributes:
        instance: The problem's name.
        method: The method with its options, as it was given.
        status: As in `Result`; or "refused" if the method cannot take the problem, or "crashed".
        stats: The method's counters. Listing adds `sets`, and their total of `members`.
        stopped: The limit that ended the run; or why it was refused or crashed; else None. If your
            own method raised, the traceback follows on further lines.
        history: (seconds, cost) for each better solution, thinned if there were many. For `solve`
            it has the fewest constraints that a local search was seen to violate, and then any 0.
        sense: "minimize" or "maximize", if the run had an objective.
        objective: As in `Result`, but always a number: a date or a duration is in seconds.
        objective_bound: The same.
        objective_history: (seconds, objective), as `history`.
        arguments: For a generated instance, the `generator` and its arguments.
    """

    instance: str
    method: str
    seed: int
    status: str
    cost: Exact | None = None
    seconds: float = 0.0
    stats: dict[str, int] = field(default_factory=dict)
    lower_bound: Exact | None = None
    stopped: str | None = None
    history: tuple[tuple[float, Exact], ...] = ()
    sense: str | None = None
    objective: Exact | None = None
    objective_bound: Exact | None = None
    objective_history: tuple[tuple[float, Exact], ...] = ()
    arguments: Arguments = field(default_factory=dict)

    def _restore(self, state: State) -> None:
        super()._restore({"arguments": {}} | state)

    @property
    def solved(self) -> bool:
        """Whether it settled the question: a verdict, a proved optimum, or a complete list."""
        settled = self.status in ("consistent", "inconsistent", "optimal", "unbounded")
        return settled and self.stopped is None


@dataclass(frozen=True)
class Job:
    """All that another process needs for one run."""

    instance: str
    problem: AnyProblem
    method: str
    seed: int
    task: str
    time_limit: float
    work_limit: int | None
    own: bytes | None = None  # a user's method, pickled

    def failed(self, status: str, why: object, trace: str = "") -> Run:
        words = " ".join(str(why).split()) + f"\n{trace}".rstrip()
        return dataclasses.replace(self.blank_run(), status=status, stopped=words)

    def blank_run(self) -> Run:
        arguments = dict(store_of(self.problem).arguments)
        return Run(self.instance, self.method, self.seed, "unknown", arguments=arguments)

    def timed_out(self) -> Run:
        return dataclasses.replace(self.failed("unknown", "time limit"), seconds=self.time_limit)


def split_method(text: str) -> tuple[str, dict[str, str]]:
    """The name and options in "tsat:max_flats=2:exhaustive=true"."""
    name, *settings = (part.strip() for part in text.split(":"))
    if not all("=" in setting for setting in settings):
        raise InputError(f"expected METHOD:OPTION=VALUE:OPTION=VALUE, not {text!r}")
    return name, dict(setting.split("=", 1) for setting in settings)


def perform(job: Job, on_start: Callable[[], object] = lambda: None) -> Run:
    """Do a job. A method's first in this process is preceded by a short one that is not timed."""
    always_compile()  # interpreted kernels are off the clock, which would flatter a method
    try:
        method, options = (unpacked(job.own), {}) if job.own else split_method(job.method)
        if (key := (job.method, job.task, type(job.problem))) not in _warm:
            on_start()
            _perform(_warm_up_for(job), method, options)
            _warm.add(key)
        on_start()
        return _perform(job, method, options)
    except BaseException as error:
        if isinstance(error, UnsuitableError if job.own else InputError):
            return job.failed("refused", error)
        if not (job.own or isinstance(error, Exception)):  # a user's may even call `sys.exit`
            raise
        trace = _traceback(error) if job.own else ""
        return job.failed("crashed", f"{type(error).__name__}: {error}", trace)


def _warm_up_for(job: Job) -> Job:
    """A user's method may compile code of its own, so it runs until it first yields."""
    if job.own:
        return dataclasses.replace(job, time_limit=min(job.time_limit, _OWN_WARM_UP), work_limit=1)
    return dataclasses.replace(job, time_limit=_WARM_UP)


def _traceback(error: BaseException) -> str:
    frames = traceback.format_list(users_frames(error))
    return "".join(["Traceback (most recent call last):\n", *frames]) if frames else ""


def _perform(job: Job, method: AnyMethod, options: Mapping[str, object]) -> Run:
    approach, run = Approach(), job.blank_run()
    found: Result | Explanations
    if job.task == "solve":
        settings = Settings(job.seed, options=options, approach=approach)
        budget = Budget(job.time_limit, job.work_limit)
        found = search("satisfy", job.problem, method, budget, settings)
    else:
        limits = {"time_limit": job.time_limit, "work_limit": job.work_limit}
        found = TASKS[job.task](job.problem, method, seed=job.seed, options=options, **limits)
    if isinstance(found, Result):
        history = _thinned([*((*step, 0) for step in approach.steps), *found.history])
        run = dataclasses.replace(
            run, cost=found.cost, lower_bound=found.lower_bound, history=history
        )
        if found.objective is not None and isinstance(job.problem, DTP):
            objective, bound = store_of(job.problem).objective, found.objective_bound
            run = dataclasses.replace(
                run,
                sense=objective.sense if objective else None,
                objective=number_of(found.objective),
                objective_bound=None if bound is None else number_of(bound),
                objective_history=_thinned(found.objective_history),
            )
        stats = found.stats
    else:
        counts = {"sets": 0, "members": 0}
        for members in found:
            counts["sets"], counts["members"] = counts["sets"] + 1, counts["members"] + len(members)
        stats = found.stats | counts
    return dataclasses.replace(
        run, status=found.status, seconds=found.seconds, stats=stats, stopped=found.stopped
    )


def _thinned(
    history: Iterable[tuple[float, Measure | None, object]],
) -> tuple[tuple[float, Exact], ...]:
    steps = [(seconds, number_of(value)) for seconds, value, _ in history if value is not None]
    return tuple(steps[:1] + steps[: 0 : -(len(steps) // _HISTORY + 1)][::-1])

"""`python -m tempsearch`."""

from tempsearch.cli import run_process

raise SystemExit(run_process())

"""`python -m tempsearch`."""

from tempsearch.cli import main

raise SystemExit(main())

"""`python -m atmo`."""

from atmo.cli import main

main()

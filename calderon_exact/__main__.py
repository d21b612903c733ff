"""`python -m calderon_exact` is the command `calderon`."""

from .cli import main

main()

"""`python -m rho7` is the `rho7` command."""

from rho7.cli.main import main

main()

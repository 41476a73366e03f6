"""`python -m drmsim`."""

from drmsim.cli.process import main

main()

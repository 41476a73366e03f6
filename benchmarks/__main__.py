"""`python -m benchmarks [GROUP ...]` prints the table of docs/performance.md."""

import sys

from benchmarks import commands, kernels, peers, scaling

GROUPS = (
    kernels.kepler,
    peers.five_visits,
    peers.first_visit,
    kernels.ensembles,
    kernels.campaigns,
    scaling.exact,
    commands.warm,
    commands.cold,
    commands.large_jobs,
    scaling.tenfold,
)

print("| work | baseline | drmsim | result | target |\n|---|---|---|---|---|")
for group in GROUPS:
    if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        for row in group():
            print("|", " | ".join(vars(row).values()), "|", flush=True)

"""Print the tables of docs/validation.md, and exit with an error if a row fails.

With --write, also put the tables in that page. Any other arguments name the groups to compute.
"""

import sys

from tests.validation.common import Unavailable
from tests.validation.groups import GROUPS, VALIDATE_ONLY_GROUPS
from tools.manual import DOCS, with_block

MANUAL = DOCS / "validation.md"

failed, names = 0, set(sys.argv[1:]) - {"--write"}
for group in GROUPS + VALIDATE_ONLY_GROUPS:
    if names and group.__name__ not in names:
        continue
    try:
        checks = list(group())
    except Unavailable as reason:
        print(f"Skipped: {group.__doc__}: {reason}\n")
        continue
    lines = [
        f"**{group.__doc__}**",
        "",
        "| quantity | reference | drmsim | tolerance |",
        "|---|---|---|---|",
    ]
    for check in checks:
        missed = check.passed is not None and not check.passed
        failed += missed
        tolerance = f"{check.tolerance} MISSED" if missed else check.tolerance
        cells = check.quantity, check.reference, check.ours, tolerance
        lines.append(f"| {' | '.join(cells)} |")
    table = "\n".join(lines)
    print(table, end="\n\n", flush=True)
    if "--write" in sys.argv:
        MANUAL.write_text(with_block(MANUAL, group.__name__, table), "utf-8")
sys.exit(f"{failed} checks missed" if failed else 0)

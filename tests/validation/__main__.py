"""Print the tables of docs/validation.md; with --write, put them there."""

import re
import sys
from pathlib import Path

from tests.validation.common import Unavailable
from tests.validation.groups import GROUPS

MANUAL = Path(__file__).parents[2] / "docs" / "validation.md"

failed = 0
for group in GROUPS:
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
        lines.append(
            f"| {check.quantity} | {check.reference} | {check.ours} | {check.tolerance}{' MISSED' * missed} |"
        )
    table = "\n".join(lines)
    print(table, end="\n\n", flush=True)
    if "--write" in sys.argv:
        name = group.__name__
        head, _, tail = re.split(
            rf"(?<=<!-- {name} -->\n)(.*?)(?=<!-- end -->)", MANUAL.read_text("utf-8"), flags=re.S
        )
        MANUAL.write_text(f"{head}{table}\n\n{tail}", "utf-8")
sys.exit(f"{failed} checks missed" if failed else 0)

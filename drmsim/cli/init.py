"""The `drmsim init` command."""

from pathlib import Path

import click

from drmsim.base.bundled import DEFAULT_MISSION, LOCAL_MISSION, bundled
from drmsim.base.errors import InputError, suggestion


@click.command(epilog=f"The bundled missions are: {', '.join(bundled('configs'))}.")
@click.argument("name", metavar="[BUNDLED]", default=DEFAULT_MISSION)
@click.option("-o", "--output", type=Path, default=LOCAL_MISSION, show_default=True, metavar="FILE")
def init(name: str, output: Path) -> None:
    """Write a commented mission file to start from. An existing file is never overwritten."""
    from drmsim.cli.outputs import emit

    configs = bundled("configs")
    if name not in configs:
        raise InputError(f"no bundled mission '{name}'; {suggestion(name, configs)}")
    if output.exists() or output.is_symlink():
        raise InputError(f"{output}: exists, and init never overwrites; give -o another path")
    emit(configs[name].read_text(encoding="utf-8"), output, force=False)

"""drmsim mission."""

import logging
from pathlib import Path

import click

from drmsim.cli import options


@click.command()
@click.argument("source", metavar="[MISSION | FILE.h5]", required=False, callback=options.one_match)
@options.settings
@options.output(None, "Write to this file instead of stdout.")
def mission(source: str | None, settings: dict[str, str], output: Path | None, force: bool) -> None:
    """Print a mission with every default filled in.

    Out of a results file, it has the seed and number of DRMs, so running it repeats that run.
    """
    from drmsim.cli.outputs import check_destination, emit, input_files
    from drmsim.cli.sources import take_mission
    from drmsim.mission.document import to_yaml
    from drmsim.mission.unused_keys import key_notes, mission_rules

    taken = take_mission(source, settings)
    for note in key_notes(taken, mission_rules(taken)):
        logging.getLogger("drmsim").info("%s", note)
    check_destination(output, input_files(source, taken), force)
    # Unmarked, as it is there to be edited: drmsim must not take it for its own to replace.
    emit(to_yaml(taken.resolved()), output, force)

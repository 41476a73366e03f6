"""The `drmsim mission` command."""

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

    A mission taken from a results file includes the seed and the number of DRMs, so running it
    repeats that run.
    """
    from drmsim.cli.outputs import check_destination, emit, input_files
    from drmsim.cli.sources import take_mission
    from drmsim.mission.document import to_yaml
    from drmsim.mission.unused_keys import key_notes, mission_rules

    taken = take_mission(source, settings)
    for note in key_notes(taken, mission_rules(taken)):
        logging.getLogger("drmsim").info("%s", note)
    check_destination(output, input_files(source, taken), force)
    # The user will edit this file, so it lacks the mark that would let drmsim overwrite it later.
    emit(to_yaml(taken.resolved()), output, force)

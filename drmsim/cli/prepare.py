"""drmsim init, drmsim mission and drmsim catalog."""

import logging
from pathlib import Path

import click

from drmsim.base.bundled import DEFAULT_MISSION, LOCAL_MISSION, bundled
from drmsim.base.errors import InputError, suggestion
from drmsim.base.version import SIGNATURE
from drmsim.cli import options

_CATALOG_FORMATS = ("text", "csv", "json")


@click.command(epilog=f"The bundled missions are: {', '.join(bundled('configs'))}.")
@click.argument("name", metavar="[BUNDLED]", default=DEFAULT_MISSION)
@click.option("-o", "--output", type=Path, default=LOCAL_MISSION, show_default=True, metavar="FILE")
def init(name: str, output: Path) -> None:
    """Write a commented mission file to start from. Never overwrites."""
    from drmsim.cli.outputs import emit

    configs = bundled("configs")
    if name not in configs:
        raise InputError(f"no bundled mission '{name}'; {suggestion(name, configs)}")
    if output.exists() or output.is_symlink():
        raise InputError(f"{output}: exists, and init never overwrites; give -o another path")
    emit(configs[name].read_text(encoding="utf-8"), output, force=False)


@click.command()
@click.argument("source", metavar="[MISSION | FILE.h5]", required=False)
@options.settings
@options.output(None, "Write to this file instead of stdout.")
def mission(source: str | None, settings: dict[str, str], output: Path | None, force: bool) -> None:
    """Print a mission with every default filled in.

    Out of a results file, it has the seed and number of DRMs, so running it repeats that run.
    """
    from drmsim.cli.outputs import check_destination, emit, input_files
    from drmsim.cli.sources import take_mission
    from drmsim.mission.document import to_yaml
    from drmsim.mission.unread import key_notes, mission_rules

    taken = take_mission(source, settings)
    for note in key_notes(taken, mission_rules(taken)):
        logging.getLogger("drmsim").info("%s", note)
    check_destination(output, input_files(source, taken), force)
    # Unmarked, as it is there to be edited: drmsim must not take it for its own to replace.
    emit(to_yaml(taken.resolved()), output, force)


@click.command()
@click.argument("file")
@options.formats(*_CATALOG_FORMATS)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="FIELD=HEADER",
    callback=options.key_values,
    help='Name a column, as in --column "distance_pc=Dist (ly)". Repeatable.',
)
@options.output(None, "Write to this file instead of stdout.")
def catalog(
    file: str, form: str | None, columns: dict[str, str], output: Path | None, force: bool
) -> None:
    """Show how a star table is understood, or convert it.

    CSV is drmsim's own catalog format. FILE may also be a bundled catalog, or a plan or results,
    for the catalog rows that they hold.
    """
    from drmsim.cli.outputs import check_destination, chosen_format, emit
    from drmsim.cli.sources import take_catalog
    from drmsim.report.one_off import catalog_csv, catalog_text
    from drmsim.report.render import to_json

    check_destination(output, [file], force)
    reading, form = take_catalog(file, columns), chosen_format(form, output, _CATALOG_FORMATS)
    if form == "json":
        about = {
            name: getattr(reading, name)
            for name in ("skipped", "columns", "unused_columns", "notes")
        }
        text = to_json({"generator": SIGNATURE, "stars": reading.stars.rows()} | about)
    elif form == "csv":
        skipped = (f"skipped row {row['row']}: {row['reason']}" for row in reading.skipped)
        for note in (*reading.notes, *skipped):
            logging.getLogger("drmsim").info("Note: %s", note)
        text = catalog_csv(reading.stars)
    else:
        text = catalog_text(reading)
    emit(text, output, force)

"""The `drmsim catalog` command."""

import logging
from pathlib import Path

import click

from drmsim.cli import options

_FORMATS = ("text", "csv", "json")


@click.command()
@click.argument("file", callback=options.one_match)
@options.formats(*_FORMATS)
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

    The CSV output is drmsim's own catalog format. FILE may also be the name of a bundled catalog,
    or a plan or results file, which gives the catalog rows of its targets.
    """
    from drmsim.cli.outputs import check_destination, chosen_format, emit
    from drmsim.cli.sources import take_catalog
    from drmsim.report.answers.catalog import catalog_csv, catalog_json, catalog_text

    check_destination(output, [file], force)
    reading = take_catalog(file, columns)
    form = chosen_format(form, output, _FORMATS)
    if form == "json":
        text = catalog_json(reading)
    elif form == "csv":
        skipped = (f"skipped row {row['row']}: {row['reason']}" for row in reading.skipped)
        for note in (*reading.notes, *skipped):
            logging.getLogger("drmsim").info("Note: %s", note)
        text = catalog_csv(reading.stars)
    else:
        text = catalog_text(reading)
    emit(text, output, force)

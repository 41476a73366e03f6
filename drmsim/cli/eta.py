"""The `drmsim eta` command."""

from dataclasses import asdict

import click

import drmsim
from drmsim.cli import options


@click.command()
@click.argument("log", callback=options.one_match)
@click.option("--confidence", default=0.95, show_default=True, help="Of the interval.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="FIELD=HEADER",
    callback=options.key_values,
    help='Name a column, as in --column "completeness=comp (%)". Repeatable.',
)
@options.formats("text", "json")
def eta(log: str, confidence: float, columns: dict[str, str], form: str | None) -> None:
    """Estimate the occurrence rate from a record of visits.

    LOG is a table with one row per visit and three columns: c, the visit's completeness; C, the
    star's accumulated completeness before the visit; and u, which is 1 for a discovery. The CSV
    from `drmsim report --drm K` also works.
    """
    from drmsim.report.answers.eta import eta_text
    from drmsim.report.render import to_json

    estimate = drmsim.estimate_eta(*drmsim.read_log(log, columns), confidence)
    if form == "json":
        click.echo(to_json(asdict(estimate)), nl=False)
    else:
        click.echo(eta_text(estimate), nl=False)

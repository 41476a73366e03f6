"""drmsim report."""

import logging
import sys
from pathlib import Path

import click

import drmsim
from drmsim.cli import options

_FORMATS = ("text", "json", "csv", "html")


@click.command()
@click.argument("files", metavar="[FILE.h5]...", nargs=-1)
@options.formats(*_FORMATS)
@click.option(
    "--drm", type=options.WholeNumber(0, 2**62), metavar="K", help="Replay DRM K, from 0."
)
@click.option(
    "--table",
    metavar="NAME",
    help="One table, as CSV or text: targets, visits, dropped, distribution, record, mission, "
    "notes, points, missions or settings.",
)
@click.option(
    "--figures", type=Path, metavar="DIR", help="Also write each figure into this folder."
)
@click.option("--figure-format", type=click.Choice(options.IMAGE_FORMATS), help="Default: png.")
@options.output(None, "Write to this file instead of stdout.")
def report(
    files: tuple[str, ...],
    form: str | None,
    drm: int | None,
    table: str | None,
    figures: Path | None,
    figure_format: str | None,
    output: Path | None,
    force: bool,
) -> None:
    """Summarise results, a plan or a sweep, or compare several.

    With no argument, takes results.h5. HTML is one file that needs no network; on a terminal, with
    no -o, it goes to report.html.
    """
    from drmsim.cli.outputs import check_destination, chosen_format, emit, make_folder
    from drmsim.cli.sources import default_report, load_noting_changes

    files = files or (default_report(),)
    check_destination(output, files, force)
    form = chosen_format(form, output, _FORMATS)
    if figure_format and not figures:
        raise click.UsageError("--figure-format needs --figures DIR.")
    if drm is not None and len(files) > 1:
        raise click.UsageError("--drm replays a DRM of one file; name just that file.")
    if form == "html" and output is None and sys.stdout.isatty():
        output = Path("report.html")
    logging.getLogger("drmsim").info("Report on: %s", ", ".join(files))
    products = {name: load_noting_changes(name) for name in files}
    if figures:
        make_folder(figures)

    product = products[files[0]]
    # The pictures of results include one DRM.
    pictured = 0 if drm is None and isinstance(product, drmsim.Results) else drm
    if len(files) > 1:
        summary = drmsim.compare(products)
    else:
        summary = drmsim.summarize(product, pictured if figures or form == "html" else drm)
    asked = summary
    if drm is None and form != "html":
        asked = {key: value for key, value in summary.items() if key not in {"drm", "record"}}
    emit(drmsim.render(asked, form, table), output, force, same_header=form == "csv")
    if form == "csv" and table != "notes":  # they would spoil the table for a program
        for note in summary["notes"]:
            logging.getLogger("drmsim").warning("%s", note)
    for name, picture in drmsim.make_figures(summary).items() if figures else ():
        suffix = figure_format or "png"
        emit(picture.to_bytes(suffix), Path(figures or "") / f"{name}.{suffix}", force)

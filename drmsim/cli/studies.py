"""drmsim completeness, eta, sweep and solve."""

from pathlib import Path

import click

import drmsim
from drmsim.base.errors import InputError
from drmsim.cli import options
from drmsim.cli.progress import showing_progress

_EXACT_BY_DEFAULT = "DRMs at each point. Default: the exact distribution, where it applies."


def _quantity(option: str, text: str, unit: str, example: str) -> float:
    from drmsim.mission.values import Number

    try:
        return float(Number(0, 1e12, unit, example).parse(text))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def _print_json(answer: object) -> None:
    from dataclasses import asdict, is_dataclass

    from drmsim.report.render import to_json

    assert is_dataclass(answer) and not isinstance(answer, type)
    click.echo(to_json(asdict(answer)), nl=False)


@click.command()
@click.argument("mission", required=False)
@click.option("--star", metavar="NAME", help="A star of the mission's catalog.")
@click.option("--distance", metavar='"10 pc"', help="With --luminosity, in place of --star.")
@click.option("--luminosity", type=float, help="In solar luminosities.")
@click.option("--mass", type=float, help="In solar masses. Default: from the luminosity.")
@click.option("--epochs", default="0 s", metavar='"0 s,1e7 s"', help="Times of the visits.")
@click.option("--filter", "band", metavar="F", help="Default: the star's preferred filter.")
@click.option("--exposure", metavar='"1 d"', help="Default: the time to reach delta_mag0.")
@click.option("--rebound", is_flag=True, help="Add the rebound curve after the last visit.")
@click.option("--plot", type=Path, metavar="FILE", help="Plot both, as .png, .svg or .pdf.")
@click.option("--force", is_flag=True, help="Let --plot replace a file that drmsim did not write.")
@options.settings
@options.formats("text", "json", "csv")
def completeness(
    mission: str | None,
    star: str | None,
    distance: str | None,
    luminosity: float | None,
    mass: float | None,
    epochs: str,
    band: str | None,
    exposure: str | None,
    rebound: bool,
    plot: Path | None,
    force: bool,
    settings: dict[str, str],
    form: str | None,
) -> None:
    """One star's completeness at chosen epochs."""
    from drmsim.cli.outputs import check_destination, emit
    from drmsim.cli.sources import take_mission
    from drmsim.report.one_off import completeness_csv, completeness_text

    which: str | drmsim.Star
    if star is not None and distance is None and luminosity is None and mass is None:
        which = star
    elif star is None and distance is not None and luminosity is not None:
        which = drmsim.Star(_quantity("--distance", distance, "pc", "10 pc"), luminosity, mass)
    else:
        raise click.UsageError("Give either --star NAME, or --distance and --luminosity.")
    if plot and plot.suffix[1:].lower() not in options.IMAGE_FORMATS:
        raise click.UsageError(f"--plot {plot}: end the name in .png, .svg or .pdf.")
    taken = take_mission(mission, settings)
    check_destination(plot, taken.origin.digests, force)
    if taken.survey.exposures == "optimized" and exposure is None:
        click.echo("This is for a search to delta_mag0; --exposure gives a plan's own", err=True)
    answer = drmsim.completeness(
        taken,
        which,
        [_quantity("--epochs", text, "s", "0 s,1e7 s") for text in epochs.split(",")],
        filter=band,
        exposure_s=None if exposure is None else _quantity("--exposure", exposure, "s", "1 d"),
        rebound=rebound or plot is not None,
    )
    if plot:
        from drmsim.report.plot_star import star_figure
        from drmsim.report.style import picture

        emit(picture(star_figure, answer).to_bytes(plot.suffix[1:].lower()), plot, force)
    if form == "json":
        _print_json(answer)
    else:
        click.echo((completeness_csv if form == "csv" else completeness_text)(answer), nl=False)


@click.command()
@click.argument("log")
@click.option("--confidence", default=0.95, show_default=True, help="Of the interval.")
@options.formats("text", "json")
def eta(log: str, confidence: float, form: str | None) -> None:
    """Estimate the occurrence rate from a record of visits.

    LOG has columns c, C and u: each visit's completeness, the star's completeness before it, and 1
    for a discovery. The CSV of `drmsim report --drm K` will do.
    """
    from drmsim.report.one_off import eta_text

    estimate = drmsim.estimate_eta(*drmsim.read_log(log), confidence)
    if form == "json":
        _print_json(estimate)
    else:
        click.echo(eta_text(estimate), nl=False)


@click.command()
@click.argument("mission", required=False)
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=V1,V2,...",
    callback=options.key_values,
    help="Or KEY=linear(LOW,HIGH,COUNT), or KEY=log(LOW,HIGH,COUNT). Repeat it for a grid.",
)
@options.n_drm(_EXACT_BY_DEFAULT)
@options.seed
@options.settings
@options.threads
@options.cluster
@options.output("sweep.h5", "Where to write the sweep.")
def sweep(
    mission: str | None,
    vary: dict[str, str],
    n_drm: int | None,
    seed: int | None,
    settings: dict[str, str],
    threads: int | None,
    cluster: str | None,
    output: Path,
    force: bool,
) -> None:
    """Vary mission keys over a grid.

    A sweep that is interrupted goes on from where it was when given the same command.
    """
    from drmsim.cli.outputs import check_hdf5_destination
    from drmsim.cli.sources import take_mission

    if both := sorted(vary.keys() & settings.keys()):
        raise click.UsageError(f"{both[0]} is both varied and set; keep one.")
    taken = take_mission(mission, settings)
    check_hdf5_destination(output, "sweep", mission, taken, force)
    with showing_progress():
        grid = drmsim.sweep(
            taken,
            vary,
            n_drm,
            seed=seed,
            threads=threads,
            output=output,
            force=force,
            cluster=cluster,
        )
    click.echo(f"Wrote {output}. {drmsim.summarize(grid)['headline']}")


@click.command()
@click.argument("mission", required=False)
@click.option("--for", "key", required=True, metavar="KEY", help="The mission key to solve for.")
@click.option("--between", nargs=2, required=True, metavar="LOW HIGH", help="The range to search.")
@click.option("--at-least", type=options.WholeNumber(1, 10**6), metavar="M", help="Discoveries.")
@click.option("--confidence", type=float, help="The chance of at least M. Default: 0.95.")
@click.option("--mean", type=float, help="A goal for the mean, in place of --at-least.")
@options.n_drm(_EXACT_BY_DEFAULT)
@options.seed
@options.settings
@options.threads
@options.formats("text", "json")
def solve(
    mission: str | None,
    key: str,
    between: tuple[str, str],
    at_least: int | None,
    confidence: float | None,
    mean: float | None,
    n_drm: int | None,
    seed: int | None,
    settings: dict[str, str],
    threads: int | None,
    form: str | None,
) -> None:
    """Find the least demanding value that meets a goal."""
    from drmsim.cli.sources import take_mission
    from drmsim.report.one_off import solution_text

    if mean is not None and confidence is not None:
        raise click.UsageError("--confidence goes with --at-least, not with --mean.")
    with showing_progress():
        solution = drmsim.solve(
            take_mission(mission, settings),
            key,
            between,
            at_least=at_least,
            mean=mean,
            confidence=0.95 if confidence is None else confidence,
            n_drm=n_drm,
            seed=seed,
            threads=threads,
        )
    if form == "json":
        _print_json(solution)
    else:
        click.echo(solution_text(solution, at_least), nl=False)

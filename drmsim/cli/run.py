"""The `drmsim run` command."""

from pathlib import Path

import click

import drmsim
from drmsim.cli import options
from drmsim.cli.progress import showing_progress


@click.command()
@click.argument("source", metavar="[MISSION | PLAN.h5]", required=False, callback=options.one_match)
@options.n_drm("DRMs to simulate. Default: 500000, or on a calendar a few seconds' worth.")
@options.seed
@options.settings
@options.threads
@options.cluster
@click.option("--keep-plan", is_flag=True, help="Use the plan even if its mission has changed.")
@options.output("results.h5", "Where to write the results.")
def run(
    source: str | None,
    n_drm: int | None,
    seed: int | None,
    settings: dict[str, str],
    threads: int | None,
    cluster: str | None,
    keep_plan: bool,
    output: Path,
    force: bool,
) -> None:
    """Simulate DRMs. With no argument, this uses plan.h5 if there is one.

    If a long run is interrupted, give the same command again to resume it.
    """
    from drmsim.base.words import count
    from drmsim.cli.outputs import check_hdf5_destination
    from drmsim.cli.sources import PLAN, is_saved, take_mission, take_plan, warn_if_passed_over

    by_default = source is None and Path(PLAN).exists()
    if by_default:
        source = PLAN
    if source is not None and is_saved(source):
        taken = take_plan(source, settings, keep_plan)
    elif keep_plan:
        raise click.UsageError("--keep-plan needs a plan to keep; name one, or drop the option.")
    else:
        taken = take_mission(source, settings)
    if by_default:
        warn_if_passed_over(PLAN, taken.origin)
    check_hdf5_destination(output, "results", source, taken, force)
    with showing_progress(), drmsim.use_threads(threads):
        plan = taken if isinstance(taken, drmsim.Plan) else drmsim.precompute(taken)
        results = drmsim.run(plan, n_drm, seed=seed, output=output, force=force, cluster=cluster)
    mean = results.tallies.by_visit.sum() / results.n_drm
    click.echo(
        f"Wrote {output}: {count(results.n_drm, 'DRM')} with seed {results.seed}, "
        f"{mean:.3f} discoveries on average."
    )

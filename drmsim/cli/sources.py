"""What a command works on: the defaults, and whether a saved plan is still current."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import drmsim
from drmsim.base.errors import InputError
from drmsim.base.files import is_hdf5, shown
from drmsim.base.origin import Origin

if TYPE_CHECKING:
    from drmsim import CatalogReading, Mission, Plan, Results, Sweep

log = logging.getLogger("drmsim")

PLAN, RESULTS, SWEEP = "plan.h5", "results.h5", "sweep.h5"


def is_saved(source: str | None) -> bool:
    return source is not None and (is_hdf5(Path(source)) or source.endswith((".h5", ".hdf5")))


def take_mission(source: str | None, settings: dict[str, str]) -> "Mission":
    """From a mission file, a bundled name, or a file that drmsim saved."""
    if source is not None and is_saved(source):
        log.info("Mission: the one in %s", source)
        return _saved_mission(source, drmsim.load(source), settings)
    mission = drmsim.load_mission(source, settings)
    name = mission.origin.mission
    log.info("Mission: %s", shown(name) if Path(name).is_absolute() else f"{name} (bundled)")
    return mission


def _origin(product: "Plan | Results | Sweep") -> Origin:
    return product.plan.origin if isinstance(product, drmsim.Results) else product.origin


def _warn_of_changes(source: str, origin: Origin) -> None:
    from drmsim.store.freshness import changed_files

    for name in changed_files(origin):
        log.warning("%s differs from the file that %s was made from", shown(name), source)


def load_noting_changes(source: str) -> "Plan | Results | Sweep":
    product = drmsim.load(source)
    _warn_of_changes(source, _origin(product))
    return product


def _saved_mission(
    source: str, product: "Plan | Results | Sweep", settings: dict[str, str]
) -> "Mission":
    from drmsim.mission.load import mission_from_data
    from drmsim.store.freshness import missing_files

    _warn_of_changes(source, _origin(product))
    mission = drmsim.with_settings(mission_from_data(product.mission, _origin(product)), settings)
    if mission.catalog.path in missing_files(_origin(product)):
        log.warning(
            "its catalog is not here; `drmsim catalog %s -o FILE.csv` saves the targets", source
        )
    return mission


def take_plan(source: str, settings: dict[str, str], keep: bool) -> "Plan | Mission":
    """A saved plan, or the mission to make a new one from if its files or settings have changed.

    Results are a record, so their plan is always kept.
    """
    from drmsim.store.freshness import changed_files, missing_files, newer_default

    product = drmsim.load(source)
    if isinstance(product, drmsim.Sweep):
        raise InputError(f"{source}: is a sweep; give a plan or a mission")
    if keep and settings:
        raise InputError("--keep-plan and --set conflict, as a setting needs a new plan; drop one")
    plan = (
        product
        if isinstance(product, drmsim.Plan)
        else replace(product.plan, mission=product.mission)
    )
    log.info("Plan: %s (%s)", source, plan.name)
    origin = plan.origin
    default, changed = newer_default(origin), changed_files(origin)
    if plan is product and not keep and (default or changed):
        what = (
            f"{shown(default)} is new" if default else f"{', '.join(map(shown, changed))} changed"
        )
        ways = "`drmsim precompute` saves a new one, and --keep-plan uses the old one"
        if origin.moved or not origin.mission:  # then it is not certain what a new plan should be
            raise InputError(f"{source} is out of date ({what}); {ways}")
        log.warning(
            "%s is out of date (%s), so this run makes its own plan; %s", source, what, ways
        )
        from drmsim.mission.load import mission_from_origin

        return mission_from_origin(replace(origin, mission=default or origin.mission), settings)
    if settings:
        return _saved_mission(source, product, settings)
    _warn_of_changes(source, origin)
    if plan is product and not keep and (missing := missing_files(origin)):
        log.warning("cannot check that %s is current, without %s", source, shown(missing[0]))
    return plan


def take_catalog(source: str, columns: dict[str, str]) -> "CatalogReading":
    if not is_saved(source):
        return drmsim.read_catalog(source, columns)
    product = drmsim.load(source)
    if isinstance(product, drmsim.Sweep):
        raise InputError(f"{source}: a sweep holds no stars; give a plan, results or a star table")
    plan = product.plan if isinstance(product, drmsim.Results) else product
    return drmsim.CatalogReading(source, plan.targets.stars, [], [], [], [], {})


def check_output(
    output: Path, kind: str, source: str | None, taken: "Plan | Mission", force: bool
) -> None:
    """Refuse a bad path for an HDF5 file before the work starts."""
    from drmsim.store.files import check_hdf5_output

    inputs = [*taken.origin.digests, *filter(None, [source])]
    if not isinstance(taken, drmsim.Plan):
        inputs += taken.data_files()
    check_hdf5_output(output, kind, inputs, force)
    if output.suffix in {".csv", ".json", ".html", ".txt"} and not force:
        raise InputError(
            f"{output}: this writes HDF5, which `drmsim report` converts; end it in .h5"
        )


def default_report() -> str:
    if present := [Path(name) for name in (RESULTS, PLAN, SWEEP) if Path(name).exists()]:
        if Path(PLAN) in present and Path(PLAN).stat().st_mtime > present[0].stat().st_mtime:
            log.warning("%s is newer than %s; `drmsim run` brings that up to date", PLAN, RESULTS)
        return str(present[0])
    raise InputError(f"no {RESULTS} here to report on; name a file, or make one with `drmsim run`")

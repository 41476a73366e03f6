"""Design reference missions for the direct imaging of exoplanets.

    import drmsim
    plan = drmsim.precompute(drmsim.load_mission("jwst_starshade"))
    results = drmsim.run(plan, 500_000)
    print(drmsim.summarize(results)["headline"])

The names in `__all__` are the public interface. Each is imported on first use, as Numba, pydantic
and astropy take most of a short run to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from drmsim.base.version import __version__

_HOMES = {
    "base.errors": "DrmsimError InputError NothingObservableError",
    "base.progress": "watching",
    "base.threads": "use_threads",
    "catalog.read": "CatalogReading read_catalog",
    "catalog.stars": "Catalog",
    "importers.imported": "ImportedMission",
    "importers.read": "import_mission",
    "inference.discoveries": "ExactDistribution convolved_pdf discovery_probability",
    "inference.eta": "EtaEstimate estimate_eta",
    "calculators.visit_log": "read_log",
    "mission.load": "load_mission with_settings",
    "mission.schema": "Mission",
    "report.summary.comparison": "compare",
    "report.render": "render",
    "report.summary.survey": "summarize",
    "report.figures.choose": "make_figures",
    "store.files": "load save",
    "calculators.coronagraph": "CoronagraphDesign coronagraph",
    "study.run": "run",
    "study.solve": "Solution solve",
    "study.sweep": "sweep",
    "products.sweep": "Sweep",
    "calculators.exposure": "BandExposure Exposure exposure",
    "calculators.completeness": "Star StarCompleteness completeness",
    "products.plan": "Plan",
    "planning.precompute": "precompute",
    "simulation.replay": "replay",
    "products.results": "Results",
}
__all__ = [
    "BandExposure",
    "Catalog",
    "CatalogReading",
    "CoronagraphDesign",
    "DrmsimError",
    "EtaEstimate",
    "ExactDistribution",
    "Exposure",
    "ImportedMission",
    "InputError",
    "Mission",
    "NothingObservableError",
    "Plan",
    "Results",
    "Solution",
    "Star",
    "StarCompleteness",
    "Sweep",
    "__version__",
    "compare",
    "completeness",
    "convolved_pdf",
    "coronagraph",
    "discovery_probability",
    "estimate_eta",
    "exposure",
    "import_mission",
    "load",
    "load_mission",
    "make_figures",
    "precompute",
    "read_catalog",
    "read_log",
    "render",
    "replay",
    "run",
    "save",
    "solve",
    "summarize",
    "sweep",
    "use_threads",
    "watching",
    "with_settings",
]

if TYPE_CHECKING:
    from drmsim.base.errors import DrmsimError, InputError, NothingObservableError
    from drmsim.base.progress import watching
    from drmsim.base.threads import use_threads
    from drmsim.calculators.completeness import Star, StarCompleteness, completeness
    from drmsim.calculators.coronagraph import CoronagraphDesign, coronagraph
    from drmsim.calculators.exposure import BandExposure, Exposure, exposure
    from drmsim.calculators.visit_log import read_log
    from drmsim.catalog.read import CatalogReading, read_catalog
    from drmsim.catalog.stars import Catalog
    from drmsim.importers.imported import ImportedMission
    from drmsim.importers.read import import_mission
    from drmsim.inference.discoveries import ExactDistribution, convolved_pdf, discovery_probability
    from drmsim.inference.eta import EtaEstimate, estimate_eta
    from drmsim.mission.load import load_mission, with_settings
    from drmsim.mission.schema import Mission
    from drmsim.planning.precompute import precompute
    from drmsim.products.plan import Plan
    from drmsim.products.results import Results
    from drmsim.products.sweep import Sweep
    from drmsim.report.figures.choose import make_figures
    from drmsim.report.render import render
    from drmsim.report.summary.comparison import compare
    from drmsim.report.summary.survey import summarize
    from drmsim.simulation.replay import replay
    from drmsim.store.files import load, save
    from drmsim.study.run import run
    from drmsim.study.solve import Solution, solve
    from drmsim.study.sweep import sweep
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"drmsim.{home}"), name)
        raise AttributeError(f"module 'drmsim' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__

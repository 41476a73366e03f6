# The public names of drmsim. Type checkers read this file, and so does __init__.py at run time.
# To add a name, add one line. Writing "x as x" tells a type checker that the name is exported.
# Do not declare __all__ here: mypy would then hide these names from `from drmsim import *`.

from .base.errors import DrmsimError as DrmsimError
from .base.errors import InputError as InputError
from .base.errors import NothingObservableError as NothingObservableError
from .base.progress import watching as watching
from .base.threads import use_threads as use_threads
from .base.version import __version__ as __version__
from .calculators.completeness import Star as Star
from .calculators.completeness import StarCompleteness as StarCompleteness
from .calculators.completeness import completeness as completeness
from .calculators.coronagraph import CoronagraphDesign as CoronagraphDesign
from .calculators.coronagraph import coronagraph as coronagraph
from .calculators.exposure import BandExposure as BandExposure
from .calculators.exposure import Exposure as Exposure
from .calculators.exposure import exposure as exposure
from .calculators.visit_log import read_log as read_log
from .catalog.read import CatalogReading as CatalogReading
from .catalog.read import read_catalog as read_catalog
from .catalog.stars import Catalog as Catalog
from .importers.imported import ImportedMission as ImportedMission
from .importers.read import import_mission as import_mission
from .inference.discoveries import ExactDistribution as ExactDistribution
from .inference.discoveries import convolved_pdf as convolved_pdf
from .inference.discoveries import discovery_probability as discovery_probability
from .inference.eta import EtaEstimate as EtaEstimate
from .inference.eta import estimate_eta as estimate_eta
from .mission.load import load_mission as load_mission
from .mission.load import with_settings as with_settings
from .mission.schema import Mission as Mission
from .planning.precompute import precompute as precompute
from .products.plan import Plan as Plan
from .products.results import Results as Results
from .products.sweep import Sweep as Sweep
from .report.figures.choose import make_figures as make_figures
from .report.render import render as render
from .report.summary.comparison import compare as compare
from .report.summary.survey import summarize as summarize
from .simulation.replay import replay as replay
from .store.files import load as load
from .store.files import save as save
from .study.run import run as run
from .study.solve import Solution as Solution
from .study.solve import solve as solve
from .study.sweep import sweep as sweep

# The public names. `__init__.py` reads this list too, and loads each name on its first use.

from cagefind._base.errors import CagefindError as CagefindError
from cagefind._base.errors import CagefindWarning as CagefindWarning
from cagefind._base.frame import Frame as Frame
from cagefind._base.type_names import type_name as type_name
from cagefind._compat.grade import run_grade as run_grade
from cagefind._input.trajectory import Trajectory as Trajectory
from cagefind._input.trajectory import read as read
from cagefind._measures.nuclei import Nucleus as Nucleus
from cagefind._measures.nuclei import find_nuclei as find_nuclei
from cagefind._measures.order_parameters import Order as Order
from cagefind._measures.order_parameters import measure_order as measure_order
from cagefind._measures.order_parameters import measure_profile as measure_profile
from cagefind._rates.growth import Growth as Growth
from cagefind._rates.growth import growth_rate as growth_rate
from cagefind._rates.nucleation import Nucleation as Nucleation
from cagefind._rates.nucleation import nucleation_rate as nucleation_rate
from cagefind._rates.seeding import Seeding as Seeding
from cagefind._rates.seeding import seeding as seeding
from cagefind._run.analyze import analyze as analyze
from cagefind._run.monitor import Monitor as Monitor
from cagefind._run.non_secs import trace_non_secs as trace_non_secs
from cagefind._run.results import Results as Results
from cagefind._run.results import load as load
from cagefind._run.waters import Threshold as Threshold
from cagefind._run.waters import find_threshold as find_threshold
from cagefind._run.waters import measure_waters as measure_waters
from cagefind._search.cages import Cage as Cage
from cagefind._search.cages import Cages as Cages
from cagefind._search.cages import Links as Links
from cagefind._search.cups import Cup as Cup
from cagefind._search.cups import Cups as Cups
from cagefind._search.cups import find_cups as find_cups
from cagefind._search.find import HydrationShells as HydrationShells
from cagefind._search.find import find_cages as find_cages
from cagefind._search.find import find_hydration_shells as find_hydration_shells
from cagefind._search.network import Bonds as Bonds
from cagefind._search.network import Rings as Rings
from cagefind._search.network import find_bonds as find_bonds
from cagefind._search.network import find_rings as find_rings
from cagefind._view.report import write_report as write_report
from cagefind._view.writers import draw_cages as draw_cages
from cagefind._view.writers import write_cages as write_cages

__version__: str

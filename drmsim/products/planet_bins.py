"""The kinds of planets that each of a plan's visits would find.

`simulation.expectations` weights these tables by the visits that the DRMs made. The `counted_star`
dimension covers only the targets that a DRM can reach, which are the first targets of the plan.
"""

from dataclasses import dataclass
from typing import Annotated

from drmsim.base.arrays import Described, Floats, Ints, Strings


@dataclass(frozen=True)
class Census:
    """Histograms of the planets sought: all that exist, and those that each visit would find.

    The `orbits` histograms are by radius and semi-major axis. The `images` histograms are by
    separation and delta magnitude. A star's later visits find much the same kinds of planets as one
    another, so they share a histogram in groups.
    """

    first_visit: Annotated[Ints, Described("visit_group", "1", "the group's first visit, from 1")]
    radius_edges: Annotated[Floats, Described("radius_edge", "earthRad", "edges of the bins")]
    axis_edges: Annotated[Floats, Described("axis_edge", "AU", "the same, before any scaling")]
    separation_edges: Annotated[Floats, Described("separation_edge", "mas", "edges of the bins")]
    delta_mag_edges: Annotated[Floats, Described("delta_mag_edge", "mag", "edges of the bins")]
    all_orbits: Annotated[Floats, Described("radius_bin axis_bin", "1", "share of all planets")]
    found_orbits: Annotated[
        Floats,
        Described("counted_star visit_group radius_bin axis_bin", "1", "share of a visit's finds"),
    ]
    all_images: Annotated[
        Floats, Described("counted_star separation_bin delta_mag_bin", "1", "share of all planets")
    ]
    found_images: Annotated[
        Floats,
        Described(
            "counted_star visit_group separation_bin delta_mag_bin", "1", "share of a visit's finds"
        ),
    ]


@dataclass(frozen=True)
class Others:
    """Each visit's completeness for the classes of planets that the survey was not planned for."""

    population: str
    name: Annotated[Strings, Described("class", "", "a class of planets")]
    eta: Annotated[Floats, Described("class", "1", "its planets a star")]
    extrapolated: Annotated[Ints, Described("class", "1", "1 if that rate is an extrapolation")]
    completeness: Annotated[
        Floats, Described("counted_star visit class", "1", "share that the visit is first to see")
    ]

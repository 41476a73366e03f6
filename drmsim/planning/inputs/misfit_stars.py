"""The stars of a bundled catalog that are never targets, because their data cannot be right."""

import numpy as np

from drmsim.base.arrays import Flags
from drmsim.base.errors import InputError
from drmsim.catalog.misfits import find_misfits, listed
from drmsim.catalog.stars import Catalog
from drmsim.mission.schema import Mission


def unusable_stars(mission: Mission, stars: Catalog) -> Flags:
    """Return which stars to drop for a luminosity that is far from their spectral class.

    A user's catalog keeps all its stars, and gets a note instead. So does a bundled star whose type
    alone is wrong, since its distance and luminosity are good.
    """
    if not mission.catalog.is_bundled:
        return np.zeros(len(stars), bool)
    return find_misfits(stars).unexplained


def notes_on_included_misfits(mission: Mission, stars: Catalog) -> list[str]:
    """Return a note if `catalog.include` names stars that will be dropped as unusable."""
    if not mission.catalog.include:
        return []
    try:
        named = {star for found in stars.indices(mission.catalog.include) for star in found}
    except InputError as error:
        raise InputError(f"catalog.include: {error}") from None
    unusable = unusable_stars(mission, stars)
    dropped = [star for star in sorted(named) if unusable[star]]
    if not dropped:
        return []
    return [
        f"Catalog: catalog.include names {listed(stars, dropped)}, but a bundled star whose "
        "luminosity is far from its spectral class is dropped. To observe it, make your own copy "
        f"with `drmsim catalog {mission.catalog.path} -o stars.csv`, correct its row, and set "
        "catalog.path to the copy"
    ]

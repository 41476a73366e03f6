"""Which planets are found, as the flat rows of tables."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from drmsim.report.types import Bins, OtherClass, PlanetsFound

PLANET_TITLES = {
    "others": "Other planets, by class",
    "spectral_classes": "Discoveries by the star's spectral class",
    "radius_orbit": "Discoveries by radius and orbit",
    "separation_delta_mag": "Discoveries by separation and delta mag",
}
_ORBIT_COLUMNS = (
    "radius_from_earth",
    "radius_to_earth",
    "semi_major_axis_from_au",
    "semi_major_axis_to_au",
)
_IMAGE_COLUMNS = ("separation_from_mas", "separation_to_mas", "delta_mag_from", "delta_mag_to")

_Rows = Sequence[Mapping[str, object]]


def planet_rows(others: list[OtherClass], found: PlanetsFound | None) -> dict[str, _Rows]:
    """By the name of the table."""
    tables: dict[str, _Rows] = {"others": others}
    if found is not None:
        orbits, images = found["by_radius_and_orbit"], found["by_separation_and_delta_mag"]
        tables["spectral_classes"] = found["by_spectral_class"]
        tables["radius_orbit"] = _bin_rows(orbits, _ORBIT_COLUMNS, open_ends=False)
        tables["separation_delta_mag"] = _bin_rows(images, _IMAGE_COLUMNS, open_ends=True)
    return tables


def _bin_rows(bins: Bins, columns: Sequence[str], *, open_ends: bool) -> _Rows:
    """A row for each bin. With `open_ends`, the outermost edges are None."""

    def spans(edges: list[float]) -> list[tuple[float | None, float | None]]:
        return list(pairwise([None, *edges[1:-1], None] if open_ends else edges))

    return [
        {
            **dict(zip(columns, (*row_span, *column_span), strict=True)),
            "found": bins["found"][i][j],
            "present": bins["present"][i][j],
        }
        for i, row_span in enumerate(spans(bins["row_edges"]))
        for j, column_span in enumerate(spans(bins["column_edges"]))
    ]

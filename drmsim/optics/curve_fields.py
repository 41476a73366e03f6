"""The fields of a table of coronagraph curves, with their usual headers, units and ranges."""

from collections.abc import Sequence

from drmsim.optics.curves import MAX_TRANSMISSION
from drmsim.tables.columns.fields import Field, Match, TableKind, usual_order
from drmsim.tables.columns.units import LAMBDA_D, LAMBDA_D_SQUARED, parse_unit

_THROUGHPUT = r"throughput|thruput|thrput|thput|tput"
_TRANSMISSION = rf"(trans\w*|{_THROUGHPUT}|t|tau)"
_DIFFUSE = r"(sky|occ|occulter|background|diffuse|extended|zodi)"
_ANGLE = r"(lambda|lam|l|λ) ?(over )?d|lod|mas|arcsecs?|arcseconds?|as"
_RADIAL = "(r|rho|radius|theta|wa)"

# The order matters, as a header that fits two patterns means the first field.
FIELDS = {
    "noise_floor": Field("noise_floor", "", 0, 1, likely=(0, 1e-3), pattern=r"(noise)?floor"),
    "core_area": Field(
        "core_area",
        "arcsec^2",
        0,
        other_unit=LAMBDA_D_SQUARED,
        pattern=r"(core|psf|aperture) ?(area|omega)|^(area|omega)",
    ),
    "contrast": Field(
        "contrast raw_contrast",
        "",
        0,
        1,
        likely=(0, 1e-3),
        required=True,
        pattern=r"(raw|core)?contrast",
    ),
    "sky_transmission": Field(
        "sky_transmission skytrans occ_trans",
        "",
        0,
        MAX_TRANSMISSION,
        required=True,
        pattern=rf"{_DIFFUSE} ?(\w+ )?{_TRANSMISSION}|{_TRANSMISSION} ?{_DIFFUSE}|"
        r"^trans(mission|mittance)?( percent| pct)?$",
    ),
    "core_throughput": Field(
        "core_throughput throughput core_thruput",
        "",
        0,
        MAX_TRANSMISSION,
        required=True,
        pattern=rf"(core)?({_THROUGHPUT})|(core|planet) ?{_TRANSMISSION}|{_TRANSMISSION} ?core",
    ),
    "separation": Field(
        "separation sep angle",
        "arcsec",
        0,
        likely=(0.002, 20),
        required=True,
        symbols="r rho radius theta wa",
        pattern=rf"sep\w*|angle|offset|^{_RADIAL}? ?({_ANGLE})$",
        other_unit=LAMBDA_D,
        guesses=(),
    ),
}


def separation_unit(match: Match) -> str:
    """Return the unit of angle of a column of separations, or "" if it has none."""
    try:
        return parse_unit(FIELDS["separation"], match.unit).name
    except ValueError:
        return ""


def _order(match: Match, rivals: Sequence[Match]) -> tuple[int, ...]:
    """Order separations by their units, and other fields as usual.

    Of separations that are named alike, one in lambda/D comes first, because it holds for every
    telescope and band. Separations in different units do not tie.
    """
    if match.meaning.field != "separation":
        return usual_order(match, rivals)
    unit = separation_unit(match)
    first_in_unit = list(map(separation_unit, rivals)).index(unit)
    by_unit = not unit, not match.meaning.whole, unit != LAMBDA_D, first_in_unit
    return *by_unit, *usual_order(match, rivals)


CURVES = TableKind(
    FIELDS,
    key="instrument.coronagraph.columns",
    command="coronagraph",
    ruled_out=r"err\w*|unc\w*|std|min|max|inner|outer|iwa|owa|star diam\w*",
    order=_order,
)

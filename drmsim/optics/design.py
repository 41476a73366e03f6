"""Reading a coronagraph's design of any kind: a curve file, a package, or EXOSIMS's curves."""

import logging
from collections.abc import Mapping
from pathlib import Path

from drmsim.base.errors import InputError
from drmsim.base.files import shown
from drmsim.optics import exosims_curves, package
from drmsim.optics.curve_file import read_curves
from drmsim.optics.curves import CurveTable, Design, Photometry
from drmsim.optics.fits_folder import FitsFolder
from drmsim.optics.reduction import package_design

log = logging.getLogger("drmsim")


def read_design(
    path: str, columns: Mapping[str, str], photometry: Photometry, digests: dict[str, str]
) -> CurveTable:
    """The hash of each file read goes into `digests`, and any notes go to the log.

    Only a package has images for `photometry` to cut; `is_package` tells the caller if it did.
    """
    design = understand_design(path, columns, photometry, digests)
    for note in design.notes:
        log.info("Note: %s: %s", shown(path), note)
    return design.curves


def understand_design(
    path: str, columns: Mapping[str, str], photometry: Photometry, digests: dict[str, str]
) -> Design:
    """The curves, with how they were come by."""
    if not Path(path).is_dir():
        curves = read_curves(path, digests, columns)
        core = "not stated" if curves.core_area is None else "as the file gives"
        return Design("curve file", curves, core)
    folder = FitsFolder.at(Path(path))
    if columns:
        folder.notes.append("a folder has no columns to name, so those named are not used")
    n_images = sum(bool(folder.matching(stem)) for stem in package.STEMS)
    n_curves = sum(bool(folder.matching(stem)) for stem in exosims_curves.STEMS)
    if n_images == n_curves == 0:
        raise InputError(
            f"{shown(path)}: holds neither a Yield Input Package (offax_psf.fits and four more) "
            "nor EXOSIMS curves (core_thruput.fits and others); give such a folder, or a curve file"
        )
    if n_images >= n_curves:
        return package_design(folder, photometry, digests)
    return exosims_curves.exosims_design(folder, digests)

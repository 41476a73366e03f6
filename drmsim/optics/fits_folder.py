"""Reading the folder of FITS files of one coronagraph design, with all faults reported at once."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from drmsim.base.arrays import Array
from drmsim.base.errors import InputError
from drmsim.base.files import digest, read_bytes, shown
from drmsim.tables.libraries import reading

# A grid of 61 x 61 images of 256 x 256 doubles just fits. A file is held in memory whole.
_MAX_BYTES = 2 * 10**9
_CARD_TOLERANCE = 1e-4  # relative difference allowed, as files may round a value differently
# These header cards describe the whole design. drmsim shows them, but does not use them.
_SHOWN_CARDS = ("DESIGN", "D_INSC", "JITTER", "NROLLS", "TMULDET", "TMULCHAR")
_USED_CARDS = ("LAMBDA", "MINLAM", "MAXLAM", "OBSCURED", "D")


@dataclass(frozen=True)
class FitsArray:
    """The primary array of a file, whose values are all finite, and its astropy header."""

    name: str
    data: Array
    header: Any


@dataclass
class FitsFolder:
    """A folder of FITS files, with what has been read from it so far.

    `names` lists the folder's files. `arrays` holds the files that were read, by stem, such as
    "sky_trans". `header` holds the cards that were looked at. `faults` collects errors for
    `refuse_faults` to raise, and `notes` collects remarks for the user.
    """

    path: Path
    names: list[str]
    arrays: dict[str, FitsArray] = field(default_factory=dict)
    header: dict[str, float | str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def at(cls, path: Path) -> "FitsFolder":
        """List the files in a folder, without reading any."""
        try:
            names = sorted(file.name for file in path.iterdir())
        except OSError as error:
            raise InputError(f"{shown(path)}: cannot be read ({error.strerror})") from None
        return cls(path, [name for name in names if not name.startswith(".")])

    def matching(self, stem: str) -> list[str]:
        """Return the names of the files that could be `stem`.fits.

        An exact match wins. Otherwise a name may have a prefix, as the files that EXOSIMS writes
        do.
        """
        wanted = f"{stem}.fits"
        if wanted in self.names:
            return [wanted]
        return [name for name in self.names if name.lower().endswith(wanted)]

    def read(self, stems: Iterable[str], digests: dict[str, str]) -> None:
        """Read each stem's file into `arrays` and its hash into `digests`, or record a fault."""
        for stem in stems:
            names = self.matching(stem)
            if not names:
                self.faults.append(f"{stem}.fits: missing; add it to the folder")
            elif len(names) > 1:
                self.faults.append(f"{' and '.join(names)}: each could be {stem}.fits; keep one")
            else:
                try:
                    self.arrays[stem] = read_array(self.path / names[0], digests)
                except InputError as error:
                    self.faults.append(str(error).replace(shown(self.path / names[0]), names[0]))

    def number_in(self, array: FitsArray, card: str) -> float | None:
        """Return a numeric card of one file, or None if it is missing or (a fault) invalid."""
        value = array.header.get(card)
        if value is None:
            return None
        try:
            if math.isfinite(number := float(value)):
                return number
        except (TypeError, ValueError):
            pass
        self.faults.append(f"{array.name}: {card} is '{value}'; give a number")
        return None

    def number(self, card: str) -> float | None:
        """Return a numeric card's value, or None. Record a fault if the files disagree on it."""
        found = {array.name: self.number_in(array, card) for array in self.arrays.values()}
        values = {name: value for name, value in found.items() if value is not None}
        if not values:
            return None
        first = next(iter(values.values()))
        if not np.allclose(list(values.values()), first, rtol=_CARD_TOLERANCE, atol=0):
            listed = ", ".join(f"{value:g} in {name}" for name, value in values.items())
            self.faults.append(f"{card} is {listed}; give files of one design")
        self.header[card] = first
        return first

    def design_defaults(self) -> tuple[float | None, float | None]:
        """Return the pupil's obscured fraction and the design's fractional bandwidth.

        Each is None if the headers do not give it. The descriptive cards are also copied to
        `header`.
        """
        for card in _SHOWN_CARDS:
            for array in self.arrays.values():
                if isinstance(value := array.header.get(card), str | int | float):
                    self.header.setdefault(card, value)
        for card in ("TMULDET", "TMULCHAR"):
            if self.header.get(card, 1) != 1:
                self.notes.append(f"{card} is {self.header[card]}, but no time is multiplied by it")
        centre, shortest, longest, obscured, _ = map(self.number, _USED_CARDS)
        if obscured is not None and not 0 <= obscured < 1:
            self._bad_card("OBSCURED", f"OBSCURED is {obscured:g}; give a share from 0 to below 1")
        if centre is None or shortest is None or longest is None:
            return obscured, None
        if not 0 < shortest <= centre <= longest:
            values = f"{shortest:g}, {centre:g} and {longest:g}"
            self._bad_card("MINLAM", f"MINLAM, LAMBDA and MAXLAM are {values}; they must rise")
        if centre <= 0 or shortest == longest:  # a design for one wavelength says nothing of bands
            return obscured, None
        return obscured, round((longest - shortest) / centre, 9)

    def _bad_card(self, card: str, fault: str) -> None:
        names = [array.name for array in self.arrays.values() if card in array.header]
        self.faults.append(f"{', '.join(names)}: {fault}")

    def refuse_faults(self, kind: str) -> None:
        """Raise one InputError that lists the faults, if any. `kind` names the file format."""
        if self.faults:
            listed = "\n".join(f"  {fault}" for fault in self.faults)
            raise InputError(f"{shown(self.path)}: this {kind} cannot be used:\n{listed}")


def read_array(path: Path, digests: dict[str, str]) -> FitsArray:
    """Read a FITS file's primary array, check that it is finite, and add its hash to `digests`."""
    from astropy.io import fits

    content = read_bytes(path, _MAX_BYTES)
    digests[str(path)] = digest(content)
    if not content.startswith(b"SIMPLE  ="):
        raise InputError(f"{path.name}: not a FITS file; download or save it again")
    with reading(path.name, "FITS"):
        primary = fits.HDUList.fromstring(content)[0]  # shares memory with `content`
        primary.verify("silentfix+ignore")
        data, header = primary.data, primary.header
    if data is None or not data.size or data.dtype.kind not in "fiu":
        raise InputError(f"{path.name}: has no primary array; save the numbers as its first HDU")
    if not (np.isfinite(data.min()) and np.isfinite(data.max())):
        where = tuple(np.argwhere(~np.isfinite(data))[0].tolist())
        raise InputError(f"{path.name}: has {data[where]} at index {where}; give finite numbers")
    return FitsArray(path.name, data, header)

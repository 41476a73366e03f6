"""Reduce the spellings of a star's name, such as "τ Cet", "Tau Ceti" and "* tau Cet", to one."""

# ruff: noqa: RUF001
import re
import unicodedata

SEPARATOR = "; "  # between the names in a cell of `aliases`

# Each entry has a Greek letter's usual abbreviation, followed by its other spellings.
_GREEK = (
    "alf α alpha alp, bet β beta, gam γ gamma, del δ delta, eps ε epsilon, zet ζ zeta, eta η, "
    "tet θ theta the, iot ι iota, kap κ kappa, lam λ lambda, mu μ, nu ν, ksi ξ xi, omi ο omicron, "
    "pi π, rho ρ, sig σ sigma, tau τ, ups υ upsilon, phi φ, chi χ khi, psi ψ, ome ω omega"
)
_GENITIVES = (
    "And Andromedae, Ant Antliae, Aps Apodis, Aqr Aquarii, Aql Aquilae, Ara Arae, Ari Arietis, "
    "Aur Aurigae, Boo Bootis, Cae Caeli, Cam Camelopardalis, Cnc Cancri, CVn Canum Venaticorum, "
    "CMa Canis Majoris, CMi Canis Minoris, Cap Capricorni, Car Carinae, Cas Cassiopeiae, "
    "Cen Centauri, Cep Cephei, Cet Ceti, Cha Chamaeleontis, Cir Circini, Col Columbae, "
    "Com Comae Berenices, CrA Coronae Australis, CrB Coronae Borealis, Crv Corvi, Crt Crateris, "
    "Cru Crucis, Cyg Cygni, Del Delphini, Dor Doradus, Dra Draconis, Equ Equulei, Eri Eridani, "
    "For Fornacis, Gem Geminorum, Gru Gruis, Her Herculis, Hor Horologii, Hya Hydrae, Hyi Hydri, "
    "Ind Indi, Lac Lacertae, LMi Leonis Minoris, Leo Leonis, Lep Leporis, Lib Librae, Lup Lupi, "
    "Lyn Lyncis, Lyr Lyrae, Men Mensae, Mic Microscopii, Mon Monocerotis, Mus Muscae, Nor Normae, "
    "Oct Octantis, Oph Ophiuchi, Ori Orionis, Pav Pavonis, Peg Pegasi, Per Persei, Phe Phoenicis, "
    "Pic Pictoris, Psc Piscium, PsA Piscis Austrini, Pup Puppis, Pyx Pyxidis, Ret Reticuli, "
    "Sge Sagittae, Sgr Sagittarii, Sco Scorpii, Scl Sculptoris, Sct Scuti, Ser Serpentis, "
    "Sex Sextantis, Tau Tauri, Tel Telescopii, TrA Trianguli Australis, Tri Trianguli, "
    "Tuc Tucanae, UMa Ursae Majoris, UMi Ursae Minoris, Vel Velorum, Vir Virginis, Vol Volantis, "
    "Vul Vulpeculae"
)
CONSTELLATIONS = dict(entry.split(" ", 1) for entry in _GENITIVES.split(", "))
_LETTERS = {word: entry.split()[0] for entry in _GREEK.split(", ") for word in entry.split()}
_SHORT = (
    _LETTERS
    | {genitive.lower(): short.lower() for short, genitive in CONSTELLATIONS.items()}
    | {"gl": "gj", "gliese": "gj", "hipparcos": "hip"}
)
_WORD = re.compile(
    "|".join(name for name in _SHORT if " " in name) + r"|[α-ω]|[^\W\d_]+|\d+(?:\.\d+)?|\+"
)
# Prefixes to drop: SIMBAD's marks for the kind of name ("*", "V*", "NAME"), and the names of
# surveys whose tables often give the long number alone (TIC, Gaia).
_PREFIX = re.compile(r"^(?:v?\*+|name )\s*|^(?:tic|gaia(?: ?e?dr\d)?) ?(?=\d{5})")
_COMPONENT = re.compile(r"(.*?)(?:(?: |(?<=\d))([A-D]+[ab]?))?(?: #\d+)?")


def spelled_one_way(name: str) -> str:
    """Return a lookup key that is the same for every usual spelling of a star's name."""
    return "".join(_words(name))


def split_component(name: str) -> tuple[str, str]:
    """Split a name such as "GJ 15 A" into the system's name and the component ("" if none)."""
    match = _COMPONENT.fullmatch(name)
    return (match[1], match[2] or "") if match else (name, "")


def system_of(name: str) -> str:
    """Return the lookup key of the system that a star belongs to.

    Component letters and Bayer superscripts are dropped, so "zet2 Ret" gives the key of "zet Ret".
    """
    words = _words(split_component(name)[0])
    if len(words) == 3 and words[0] in _LETTERS and words[1].startswith("#"):
        del words[1]
    return "".join(words)


def _words(name: str) -> list[str]:
    """Split a name into lower-case words, each in its standard abbreviation.

    A number is prefixed with "#", so that consecutive numbers stay distinct once the words are
    joined.
    """
    letters = unicodedata.normalize("NFKD", name.replace("_", " ")).lower()
    plain = " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
    words = _WORD.findall(_PREFIX.sub("", plain))
    return [f"#{w.lstrip('0')}" if w[0].isdigit() else _SHORT.get(w, w) for w in words]

"""The many ways to write one star's name: "τ Cet", "Tau Ceti" and "* tau Cet"."""

# ruff: noqa: RUF001
import re
import unicodedata

SEPARATOR = "; "  # between the names in a cell of `aliases`

# Each letter's usual abbreviation, and then its other spellings.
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
# SIMBAD's marks for kinds of name, and the surveys whose tables give a long number alone.
_PREFIX = re.compile(r"^(?:v?\*+|name )\s*|^(?:tic|gaia(?: ?e?dr\d)?) ?(?=\d{5})")
_COMPONENT = re.compile(r"(.*?)(?:(?: |(?<=\d))([A-D]+[ab]?))?(?: #\d+)?")


def spelled_one_way(name: str) -> str:
    """The same text for every usual spelling of a name."""
    return "".join(_words(name))


def split_component(name: str) -> tuple[str, str]:
    """The system's name and the component's letters, if any: "GJ 15" and "A"."""
    match = _COMPONENT.fullmatch(name)
    return (match[1], match[2] or "") if match else (name, "")


def system_of(name: str) -> str:
    """Spelled one way, and less what tells components apart: "zet Ret" for "zet2 Ret"."""
    words = _words(split_component(name)[0])
    if len(words) == 3 and words[0] in _LETTERS and words[1].startswith("#"):
        del words[1]
    return "".join(words)


def _words(name: str) -> list[str]:
    """A number begins with #, so that two in a row stay apart."""
    letters = unicodedata.normalize("NFKD", name.replace("_", " ")).lower()
    plain = " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
    words = _WORD.findall(_PREFIX.sub("", plain))
    return [f"#{w.lstrip('0')}" if w[0].isdigit() else _SHORT.get(w, w) for w in words]

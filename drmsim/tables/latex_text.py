"""Convert a cell of a LaTeX table to plain text."""

import re

from drmsim.base.units import NUMBER

# Matches an argument in braces, with up to two more levels of braces inside it.
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_SCRIPT = rf"(?:{GROUP}|\\[a-zA-Z]+|[^\s{{}}\\])"
_DROPPED_COMMANDS = (
    "tablenotemark|tablefootmark|footnote|tnote|textsuperscript|tmark|phantom|hphantom|vphantom|"
    "hspace|vspace|label|ref|cite[a-z]*|color|textcolor|cellcolor|rowcolor|href"
)
_COMMAND_TEXT = {
    "nodata": "", "ldots": "", "cdots": "", "dots": "", "dotfill": "", "textemdash": "-",
    "textendash": "-", "textminus": "-", "pm": "±", "textpm": "±",
    "odot": "sun", "sun": "sun", "Sun": "sun", "oplus": "earth", "star": "star", "ast": "star",
    "Lsun": "Lsun", "Msun": "Msun", "Rsun": "Rsun", "lsun": "Lsun", "msun": "Msun", "rsun": "Rsun",
    "teff": "Teff", "Teff": "Teff", "degr": "°", "arcdeg": "°", "circ": "°", "deg": "°",
    "textdegree": "°", "arcmin": "'", "prime": "'", "arcsec": '"', "fs": ".", "farcs": ".",
    "fdg": ".", "farcm": ".", "log": "log ", "varpi": "parallax", "varepsilon": "epsilon",
    "lt": "<", "le": "<", "leq": "<", "lesssim": "<", "la": "<", "textless": "<",
    "gt": ">", "ge": ">", "geq": ">", "gtrsim": ">", "ga": ">", "textgreater": ">",
    "quad": " ", "qquad": " ", "sim": "", "approx": "", "simeq": "",
}  # fmt: skip
# These commands only affect typesetting, and are dropped. A command that is listed nowhere, such as
# a Greek letter, is replaced by its name.
_STYLE = re.compile(
    r"(math|text)\w*|rm|bf|it|sc|tt|sf|em|emph|mbox|hbox|boldmath|boldsymbol|bm|ensuremath|left|"
    r"right|d?colhead|twocolhead|nocolhead|ph[nsd]|makecell|thead|shortstack|object(name)?|num|si|"
    r"unit|small|footnotesize|scriptsize|tiny|centering|hfill?|underline|tablenum|[A-Za-z]*strut"
)
_ERROR = rf"\s*(?:±\s*{NUMBER}|\+/-\s*{NUMBER}|\(\s*±?{NUMBER}\))"
_POWER = re.compile(r"(×[\s$]*)?(?<![\d.])10\s*(\$?)\^\s*(?:\{\s*([-+−]?\d+)\s*\}|(\d))(?!\s*_)")
_MEASURE = re.compile(rf"\(?({NUMBER})(?:{_ERROR})*\)?\s*(?:×\s*(E[-+]?\d+))?(?:{_ERROR})*[*:]*")


def plain_text(cell: str) -> str:
    """Return a LaTeX cell as plain text, without footnote marks or a value's uncertainties."""
    text = re.sub(rf"\\(?:{_DROPPED_COMMANDS})\*?(?:\[[^\]]*\])*{GROUP}", "", cell)
    text = re.sub(r"\\(?:footnotemark|object(?:name)?|makecell|tnote)(?:\[[^\]]*\])?", "", text)
    text = re.sub(rf"\\multirow(?:\[\w\])?{GROUP}(?:{GROUP}|\*)", "", text)
    text = re.sub(r"(?<=\d)(?:\\,|\{,\})(?=\d{3}(?!\d))", "", text)  # thousands separators
    text = re.sub(r"\\\\|\\[,;: ]|~", " ", text)
    text = _POWER.sub(_exponent, re.sub(r"\\(?:times|cdot)(?![a-z])", "×", text))
    text = re.sub(r"\\[!/]|(?<!\\)\$|(?<!\\)\{\}", "", text).replace("−", "-")
    text = re.sub(r"\\([a-zA-Z]+)", _command, text)
    text = _without_scripts(text)
    text = re.sub(r"\\([&%#$_])", r"\1", re.sub(r"[{}]", "", text))
    text = " ".join(text.split())
    text = re.sub(r"^(?:--?|–) ?(?=[\d.]*\d)", "-", text)
    if re.fullmatch(r"E[-+]?\d+", text) and "^" in cell:
        return f"1{text}"
    measure = _MEASURE.fullmatch(text)
    if measure and not re.fullmatch(r"\(\d+\)", text):  # "(3)" is a column number
        return measure[1] + (measure[2] or "")
    return text


def _exponent(power: re.Match[str]) -> str:
    """Rewrite a matched power of ten in E notation, unless it is a footnote mark.

    With no multiplication sign, 10$^{1}$ is ten with a footnote, whereas $10^{1}$ is a power.
    """
    times, outside_maths, exponent = power[1], power[2], power[3] or power[4]
    if times or not outside_maths or not exponent.isdigit():
        return f"{times or ''}E{exponent}"
    return power[0]


def _command(match: re.Match[str]) -> str:
    """Return the text for a matched command, in braces so that a subscript stays whole."""
    name = match[1]
    if name in _COMMAND_TEXT:
        return f"{{{_COMMAND_TEXT[name]}}}"
    return "" if _STYLE.fullmatch(name) else f"{{{name}}}"


def _without_scripts(text: str) -> str:
    """Flatten subscripts and superscripts, dropping those that are uncertainties or footnotes."""

    def script(match: re.Match[str]) -> str:
        content = re.sub(r"[{}\s]", "", match[2])
        before = text[: match.start()].rstrip("{} ")
        after_number = re.search(r"[\d.][)}]*$", before) is not None
        if match[1] == "_":
            if after_number and re.fullmatch(NUMBER, content):  # a lower error
                return ""
            content = content.replace("*", "star")
            return content if content in {"sun", "star", "earth"} else f"_{content}"
        if content in {"°", "'", "''", '"'}:
            return content
        if content in {"h", "d", "m", "s"} and re.search(r"\d\s*\^\W*[hd°].*\d\s*[\^']", text):
            return content  # as in 01h44m04s
        if re.fullmatch(r"-?\d", content) and re.search(r"(arcsec|mas|D\)|yr|\b[cms]+)$", before):
            return f"^{content}"
        if content.isdigit() and re.fullmatch(r"\W*[a-z]+", before) and text[match.end() :].strip():
            return content  # as in pi3 Ori
        return ""  # an upper error, or a footnote

    return re.sub(rf"(?<!\\)([_^])\s*({_SCRIPT})", script, text)

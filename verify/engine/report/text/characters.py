"""Any Unicode character as ASCII that pdflatex can set, whatever the paper's font encoding."""

import unicodedata

from latex2mathml.symbols_parser import convert_symbol

from verify.engine.report.text import formulas

_TEXT = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    # Braces keep these from forming ligatures, or from being read as part of a \\ before them.
    **{sign: "{" + sign + "}" for sign in "[]*"},
    **{
        sign: f"\\{name}{{}}"
        for sign, name in {
            "\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde",
            "`": "textasciigrave", "–": "textendash", "—": "textemdash", "‘": "textquoteleft",
            "’": "textquoteright", "“": "textquotedblleft", "”": "textquotedblright", "…": "dots",
            "ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l",
            "Ł": "L", "ı": "i", "§": "S", "¶": "P", "£": "pounds", "€": "texteuro",
            "°": "textdegree", "©": "textcopyright", "¡": "textexclamdown",
            "¿": "textquestiondown", "½": "textonehalf", "¼": "textonequarter",
            "¾": "textthreequarters",
        }.items()
    },
    **{
        sign: f"\\UseTextSymbol{{T1}}{{\\{name}}}"
        for sign, name in {
            '"': "textquotedbl", "«": "guillemotleft", "»": "guillemotright", "„": "quotedblbase",
            "ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "đ": "dj", "Đ": "DJ",
        }.items()
    },
    "\N{NO-BREAK SPACE}": "~", "\N{THIN SPACE}": r"\,", "\N{NARROW NO-BREAK SPACE}": r"\,",
    "\N{HYPHEN}": "-", "\N{NON-BREAKING HYPHEN}": "-",
}  # fmt: skip

_MATH = {
    **{
        chr(int(code, 16)): name
        for name in sorted(formulas.SYMBOLS | formulas.DELIMITERS | formulas.OPERATORS)
        if (code := convert_symbol(name)) and int(code, 16) > 127
    },
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "<": "<", ">": ">", "|": "|", "−": "-", "√": r"\surd", "·": r"\cdot", "µ": r"\mu",
    "‖": r"\|", "′": r"{}^\prime", "⫫": r"\perp\!\!\!\perp", "∆": r"\Delta", "⊥": r"\perp",
    "∑": r"\Sigma", "∏": r"\Pi", "∕": "/", "⁄": "/", "✓": r"\checkmark", "𝟙": r"\mathbf{1}",
    "∛": r"{}^3\!\!\surd", "✗": r"\boldsymbol{\times}", "○": r"\circ",
}  # fmt: skip

# A combining mark's accent in text, and in mathematics.
_ACCENTS = {
    "\u0300": ("`", "grave"), "\u0301": ("'", "acute"), "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"), "\u0304": ("=", "bar"), "\u0305": ("=", "bar"),
    "\u0306": ("u", "breve"), "\u0307": (".", "dot"), "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"), "\u030b": ("H", None), "\u030c": ("v", "check"),
    "\u0323": ("d", None), "\u0327": ("c", None), "\u0328": ("UseTextAccent{T1}{\\k}", None),
    "\u20d7": (None, "vec"),
}  # fmt: skip
_ALPHABETS = {"DOUBLE-STRUCK": "mathbb", "SCRIPT": "mathcal", "BOLD": "mathbf"}


def clusters(text: str) -> list[str]:
    """Characters, each with the combining marks that follow it."""
    found: list[str] = []
    for character in unicodedata.normalize("NFC", text):
        if found and unicodedata.combining(character):
            found[-1] += character
        else:
            found.append(character)
    return found


def in_text(cluster: str) -> str:
    r"""A character that pdflatex has no glyph for is shown by its code point.

    >>> print(*map(in_text, clusters("é μ̂ ₂ 中".replace(" ", ""))))
    \'{e} \ensuremath{\hat{\mu}} \textsubscript{2} {[}U+4E2D{]}
    """
    if cluster in _TEXT:
        return _TEXT[cluster]
    if formula := as_symbol(cluster):
        return rf"\ensuremath{{{formula}}}"
    if cluster.isascii() and cluster.isprintable():
        return cluster
    if cluster.isspace():
        return " "
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    accents = [_ACCENTS.get(mark, (None, None))[0] for mark in marks]
    if marks and base.isascii() and base.isalpha() and all(accents):
        for accent in accents:
            base = f"\\{accent}{{{base}}}"
        return base
    if len(cluster) > 1:
        return "".join(map(in_text, cluster))
    plain = unicodedata.normalize("NFKC", cluster)
    if plain == cluster:
        return f"{{[}}U+{ord(cluster):04X}{{]}}"
    inner = "".join(map(in_text, clusters(plain)))
    tag = unicodedata.decomposition(cluster).partition(" ")[0]
    return rf"\text{tag[1:-1]}script{{{inner}}}" if tag in ("<sub>", "<super>") else inner


def as_symbol(cluster: str) -> str | None:
    """The TeX mathematics for a sign, a Greek letter or a letter such as ℝ, with its accents."""
    if cluster in _MATH:
        return _MATH[cluster]
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    formula = _MATH.get(base) or _styled_letter(base)
    accents = [_ACCENTS.get(mark, (None, None))[1] for mark in marks]
    if not (formula and all(accents)):
        return None
    for accent in accents:
        formula = f"\\{accent}{{{formula}}}"
    return formula


def _styled_letter(character: str) -> str | None:
    letter = unicodedata.normalize("NFKC", character)
    if unicodedata.decomposition(character).startswith("<font>") and "A" <= letter <= "Z":
        words = unicodedata.name(character).split()
        return next((f"\\{f}{{{letter}}}" for w, f in _ALPHABETS.items() if w in words), letter)
    return None

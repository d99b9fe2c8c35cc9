"""TeX as MathML, which browsers typeset with no script and no font to fetch."""

import html
import re
import unicodedata
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from verify.engine.report.text.spacing import respace

_ALPHABETS = {
    "bold": "BOLD", "bold-italic": "BOLD ITALIC", "double-struck": "DOUBLE-STRUCK",
    "script": "SCRIPT", "fraktur": "FRAKTUR", "sans-serif": "SANS-SERIF", "monospace": "MONOSPACE",
}  # fmt: skip
# The converter's accents are the keyboard's signs, which are too large for a letter.
_ACCENTS = {"^": "ˆ", "~": "˜", "¯": "¯"}
# Each with its left delimiter, its columns and its right delimiter.
_TABLES = {
    "aligned": ("", "rl" * 10, ""), "gathered": ("", "c", ""), "cases": (r"\{", "ll", "."),
    "pmatrix": ("(", "c" * 10, ")"), "bmatrix": ("[", "c" * 10, "]"),
    "Bmatrix": (r"\{", "c" * 10, r"\}"), "vmatrix": ("|", "c" * 10, "|"),
    "Vmatrix": (r"\|", "c" * 10, r"\|"),
}  # fmt: skip
_SHORTEST_BROKEN = 24  # characters of TeX


@lru_cache(maxsize=4096)
def to_mathml(tex: str, *, display: bool = False) -> str | None:
    """Markup for a well-formed formula, or None where the converter cannot read it.

    Browsers never break a formula, so a long one comes in parts between which they can.
    """
    try:
        row = convert_to_element(_with_arrays(tex), display="block" if display else "inline")[0]
        for node in list(row.iter()):
            _to_core(node)
        parts = respace(row)
    except Exception:  # the converter's errors share no base class, and its trees can lack parts
        return None
    if len(tex) < _SHORTEST_BROKEN:
        parts = [list(row)]
    opening = '<math displaystyle="true">' if display else "<math>"
    return "<wbr>".join(f"{opening}{''.join(map(_markup, part))}</math>" for part in parts)


def _with_arrays(tex: str) -> str:
    """Each table as an array in a group, which is the form that the converter reads best."""

    def bound(found: re.Match[str]) -> str:
        opening, columns, closing = _TABLES[found[2]]
        if found[1] == "begin":
            return "{" + rf"\left{opening}" * bool(opening) + rf"\begin{{array}}{{{columns}}}"
        return r"\end{array}" + rf"\right{closing}" * bool(closing) + "}"

    # An empty group lets a relation at the start of a cell have its space.
    tex = re.sub(r"(?<!\\)&", "&{}", tex) if "{aligned}" in tex else tex
    return re.sub(rf"\\(begin|end)\{{({'|'.join(_TABLES)})\}}", bound, tex)


def _to_core(node: Element) -> None:
    """Chromium knows only MathML Core, which has no `mathvariant` and no negative space."""
    node.text = html.unescape(node.text or "")
    if alphabet := _ALPHABETS.get(node.get("mathvariant", "")):
        node.text = "".join(_styled(character, alphabet) for character in node.text)
        del node.attrib["mathvariant"]
    if node.tag == "mi" and len(node.text) == 1 and "Α" <= node.text <= "Ω":
        node.set("mathvariant", "normal")
    if node.tag == "mspace" and node.get("width", "").startswith(("-", "negative")):
        node.attrib = {"style": "margin-left:-.1667em"}
    if node.text in ("′", "″", "‴"):
        node.set("class", "prime")
    if node.tag == "msub" and node[0].tag in ("mi", "mover"):
        # TeX does not lower a subscript for a letter's descender, and browsers do.
        letter, node[0] = node[0], Element("mpadded", depth="0")
        node[0].append(letter)
    if node.tag == "mtable":
        _align(node)
    if node.tag == "msqrt":  # a strut, or the sign hangs below a short letter
        node.append(Element("mspace", height="0.65em"))
    if node.tag == "mover" and (accent := _ACCENTS.get(html.unescape(node[-1].text or ""))):
        node.set("accent", "true")
        node[-1].text = accent
        node[-1].attrib = {"stretchy": "false", "class": "accent"}


def _align(table: Element) -> None:
    """MathML Core leaves a table's alignment to CSS. Columns "rl" meet, as in `align`."""
    sides = [cell.get("columnalign", "") for cell in max(table, key=len)]
    is_paired = sides[:2] == ["right", "left"]
    if is_paired:
        table.set("displaystyle", "true")
    for cell in (cell for row in table for cell in row):
        side = cell.attrib.pop("columnalign", "center")
        gaps = "0 .2em" if not any(sides) else ".2em .4em"
        if is_paired:
            gaps = ".2em 0 .2em 1em" if side == "right" else ".2em 0"
        cell.set("style", f"text-align:{side};text-align:-webkit-{side};padding:{gaps}")


def _styled(character: str, alphabet: str) -> str:
    name = unicodedata.name(character, "").removeprefix("LATIN ").removeprefix("GREEK ")
    name = f"{alphabet} {name.replace('LETTER ', '')}"
    for candidate in (f"MATHEMATICAL {name}", name, name.replace("FRAKTUR", "BLACK-LETTER")):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return character


def _markup(node: Element) -> str:
    """The converter's own serialiser would let the inside of \\text{...} through as HTML."""
    attributes = "".join(f' {key}="{html.escape(value)}"' for key, value in node.attrib.items())
    inside = html.escape(node.text or "") + "".join(map(_markup, node))
    return f"<{node.tag}{attributes}>{inside}</{node.tag}>"

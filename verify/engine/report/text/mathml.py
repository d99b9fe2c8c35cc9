"""TeX as MathML, which browsers typeset with no script and no font to fetch."""

import html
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
_SHORTEST_BROKEN = 24  # characters of TeX


@lru_cache(maxsize=4096)
def to_mathml(tex: str, *, display: bool = False) -> str | None:
    """Markup for a well-formed formula, or None where the converter cannot read it.

    Browsers never break a formula, so a long one comes in parts between which they can.
    """
    try:
        row = convert_to_element(tex, display="block" if display else "inline")[0]
        for node in list(row.iter()):
            _to_core(node)
        parts = respace(row)
    except Exception:  # the converter's errors share no base class, and its trees can lack parts
        return None
    if len(tex) < _SHORTEST_BROKEN:
        parts = [list(row)]
    opening = '<math displaystyle="true">' if display else "<math>"
    return "<wbr>".join(f"{opening}{''.join(map(_markup, part))}</math>" for part in parts)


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
    if node.tag == "msqrt":  # a strut, or the sign hangs below a short letter
        node.append(Element("mspace", height="0.65em"))
    if node.tag == "mover" and (accent := _ACCENTS.get(html.unescape(node[-1].text or ""))):
        node.set("accent", "true")
        node[-1].text = accent
        node[-1].attrib = {"stretchy": "false", "class": "accent"}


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

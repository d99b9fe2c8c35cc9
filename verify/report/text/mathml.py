"""TeX as MathML, which browsers typeset with no script and no font to fetch."""

import html
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element


@lru_cache(maxsize=4096)
def to_mathml(tex: str, *, display: bool = False) -> str | None:
    """Markup for a well-formed formula, or None where the converter cannot read it."""
    try:
        root = convert_to_element(tex, display="block" if display else "inline")
    except Exception:  # the converter's errors share no base class
        return None
    return f"<math>{''.join(map(_markup, root))}</math>"


def _markup(node: Element) -> str:
    """The converter's own serialiser would let the inside of \\text{...} through as HTML."""
    attributes = "".join(f' {key}="{html.escape(value)}"' for key, value in node.attrib.items())
    text = html.escape(html.unescape(node.text or ""))
    return f"<{node.tag}{attributes}>{text}{''.join(map(_markup, node))}</{node.tag}>"

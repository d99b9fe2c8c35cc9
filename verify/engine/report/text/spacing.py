"""TeX's spacing for MathML.

Browsers space an operator by its place in its row, and the converter writes flat rows. Left alone,
the bars of |x| and the sign of -1 are spaced as binary operators, and "log n" runs together.
"""

import unicodedata
from typing import Literal
from xml.etree.ElementTree import Element

Atom = Literal["ordinary", "operator", "binary", "relation", "open", "close", "comma"]

_SIGNS: dict[Atom, str] = {
    "binary": "+−-±∓×÷·⋅∗*⋆∘•∙∩∪∨∧∖⧵⊕⊖⊗⊙",
    "relation": "=<>:≤≥⩽⩾≠≪≫∼~≃≈≅≡≍∝≐≜≲≳≺≻⪯⪰≰≱≁∈∉∋⊂⊃⊆⊇⊊⟂⊥⫫∥∣∤⊧⊨⊢→←↦↔⇒⇐⇔⟶⟵⟹⟸⟺⟼⇝↛↪↘↗↑↓",
    "open": "([{⟨⌊⌈",
    "close": ")]}⟩⌋⌉!",
    "comma": ",;",
    "operator": "∑∏∫∬∮⋃⋂⨁⨂⋁⋀",
}
_ATOM_OF = {sign: atom for atom, signs in _SIGNS.items() for sign in signs}
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_ROWS = ("mrow", "mstyle", "msqrt", "mpadded", "mtd")
_THIN, _MEDIUM, _THICK = 0.167, 0.222, 0.278  # em
_LONGEST_PART = 14  # elements; a shorter part is not broken inside brackets


def respace(row: Element, *, in_script: bool = False) -> list[list[Element]]:
    """Space `row` in place, and return it in the parts between which a line may break."""
    for child in row:
        _descend(child, in_script=in_script)
    _join_negations(row)
    atoms = [_atom(child) for child in row]
    parts: list[list[Element]] = [[]]
    before: Atom | None = None
    depth = 0
    for child, atom, after in zip(list(row), atoms, [*atoms[1:], None], strict=False):
        is_sign = before in (None, "binary", "relation", "open", "comma", "operator")
        atom = "ordinary" if atom == "binary" and is_sign else atom
        if before and atom and (gap := _gap(before, atom, in_script=in_script)):
            parts[-1].append(Element("mspace", width=f"{gap}em"))
        is_joint = before in ("relation", "binary", "comma") and atom != "relation" and after
        if is_joint and (depth <= 0 or len(parts[-1]) > _LONGEST_PART):
            parts.append([])
        depth += (atom == "open") - (atom == "close")
        parts[-1].append(child)
        before = atom or before
    row[:] = [node for part in parts for node in part]
    return parts


def _descend(node: Element, *, in_script: bool) -> None:
    if node.tag in _ROWS:
        respace(node, in_script=in_script)
    elif node.tag == "mo":
        node.attrib.update(lspace="0", rspace="0")
        if (node.text or "") in "|‖" and not {"fence", "minsize"} & set(node.attrib):
            node.set("stretchy", "false")
    else:
        for place, child in enumerate(node):
            _descend(child, in_script=in_script or (place > 0 and node.tag in _SCRIPTED))


def _join_negations(row: Element) -> None:
    for slash, sign in zip(list(row), list(row)[1:], strict=False):
        if slash.tag == "mpadded" and "".join(slash.itertext()) == "⧸" and sign.text:
            sign.text = unicodedata.normalize("NFC", sign.text + "\u0338")
            row.remove(slash)


def _atom(node: Element) -> Atom | None:
    if node.tag == "mspace":
        return None
    while node.tag in _SCRIPTED or (node.tag == "mstyle" and len(node) == 1):
        node = node[0]
    text = unicodedata.normalize("NFD", node.text or "").removesuffix("\u0338")
    if node.tag not in ("mo", "mi"):
        return "ordinary"
    if len(text) > 1 and text[0].isascii() and text[0].isalpha():
        return "operator"
    return _ATOM_OF.get(text, "ordinary")


def _gap(left: Atom, right: Atom, *, in_script: bool) -> float:
    """The table of chapter 18 of The TeXbook."""
    if left == "open" or right in ("close", "comma"):
        return 0
    if "relation" in (left, right):
        return 0 if in_script or left == right else _THICK
    if "binary" in (left, right):
        return 0 if in_script else _MEDIUM
    if left == "comma":
        return 0 if in_script else _THIN
    return _THIN if right == "operator" or (left == "operator" and right != "open") else 0

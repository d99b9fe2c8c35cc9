"""Show numpydoc's parameters as they were written.

Griffe reads a type as Python, which turns {"two-sided"} into a subtraction, and it repeats the
description of `x, y` for each of them.
"""

import re
from typing import Any

import griffe

_HEADING = re.compile(r"^(\*{0,2}\w+(?:, \w+)*)(?: : (.+?)(?:, optional)?)?\n {4}", re.MULTILINE)
_LISTS = (griffe.DocstringSectionParameters, griffe.DocstringSectionAttributes)


class AsWritten(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        if not obj.docstring:
            return
        written = {
            names.split(", ")[0]: (names, kind)
            for names, kind in _HEADING.findall(obj.docstring.value)
        }
        repeats = {name for names, _ in written.values() for name in names.split(", ")[1:]}
        for section in obj.docstring.parsed:
            if isinstance(section, _LISTS):
                section.value = [each for each in section.value if each.name not in repeats]
                for each in section.value:
                    each.name, kind = written.get(each.name, (each.name, ""))
                    if ", " in each.name and not kind:  # the first one's need not suit the rest
                        each.annotation = each.value = None
                    each.annotation = kind.replace("{", "").replace("}", "") or each.annotation

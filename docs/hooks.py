"""What MkDocs needs to turn the pages, which are written to be read in the repository, into a site.

The README becomes the home page, and a linked file from outside docs/ becomes a page too. The
notebook and the commands' options are written out as Markdown, and TeX is set as MathML.
"""

import argparse
import html
import json
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

from verify.cli import _parser
from verify.engine.report.text.mathml import to_mathml

ROOT = Path(__file__).parents[1]
COMMANDS = "<!-- commands -->"
_IMAGES = (".png", ".svg")
_LINK = re.compile(r"(?<=\]\()(?!https?:)[\w./-]+(?=[#)])")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Start from the README and the pages, and follow their links through the repository."""
    pages = [file for file in files if file.src_uri.endswith((".md", ".ipynb"))]
    waiting, done = ["README.md", *(f"docs/{page.src_uri}" for page in pages)], set()
    while waiting:
        # MkDocs itself reports a link to a file that is not there.
        if (path := waiting.pop()) in done or not (ROOT / path).is_file():
            continue
        done.add(path)
        place = _place_of(path)
        if replaced := files.get_file_from_path(place):
            files.remove(replaced)
        if path.endswith(_IMAGES):
            files.append(File.generated(config, place, abs_src_path=str(ROOT / path)))
        else:
            text, linked = _relinked(_as_markdown(path), path)
            files.append(File.generated(config, place, content=text))
            waiting += linked
    return files


def on_page_content(content: str, **_: Any) -> str:
    def typeset(found: re.Match[str]) -> str:
        tex = " ".join(html.unescape(found[2]).split())
        if (markup := to_mathml(tex, display=found[1] == "div")) is None:
            raise PluginError(f"cannot typeset {tex!r}")
        return f'<{found[1]} class="formula">{markup}</{found[1]}>'

    return _FORMULA.sub(typeset, content)


def _place_of(path: str) -> str:
    """Where a file of the repository goes in the site."""
    if path == "README.md":
        return "index.md"
    place = path.removeprefix("docs/") if path.startswith("docs/") else f"repository/{path}"
    return place if place.endswith((".md", *_IMAGES)) else place.removesuffix(".ipynb") + ".md"


def _relinked(text: str, path: str) -> tuple[str, list[str]]:
    """The text with its links as the site needs them, and the files to which they lead."""
    linked = []

    def moved(found: re.Match[str]) -> str:
        linked.append(posixpath.normpath(posixpath.join(posixpath.dirname(path), found[0])))
        return posixpath.relpath(_place_of(linked[-1]), posixpath.dirname(_place_of(path)) or ".")

    return _LINK.sub(moved, text), linked


def _as_markdown(path: str) -> str:
    text = (ROOT / path).read_text(encoding="utf-8")
    if path.endswith(".ipynb"):
        return "\n\n".join(part for cell in json.loads(text)["cells"] for part in _cell(cell))
    if path.endswith(".md"):
        return text.replace(COMMANDS, "\n\n".join(_commands(_parser())))
    language = "python" if path.endswith(".py") else "text"
    header = f"---\nsearch:\n  exclude: true\n---\n\n# {path}"
    return f"{header}\n\n````{language}\n{text}````\n"


def _cell(cell: dict[str, Any]) -> Iterator[str]:
    source = "".join(cell["source"])
    yield source if cell["cell_type"] == "markdown" else f"```python\n{source}\n```"
    for output in cell.get("outputs", []):
        data = output.get("data") or {"text/plain": output["text"]}
        if image := data.get("image/png"):
            yield f'<img alt="The plot that this cell draws" src="data:image/png;base64,{image}">'
        else:
            yield f"```{{ .text .output .no-copy }}\n{''.join(data['text/plain']).rstrip()}\n```"


def _commands(parser: argparse.ArgumentParser, summary: str = "") -> Iterator[str]:
    """A section for each command, with what `--help` says of its arguments."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for choice in action._choices_actions:
                yield from _commands(action.choices[choice.dest], choice.help or "")
            return
    yield f"## {parser.prog}"
    yield _sentence(summary)
    rows = [
        f"| `{_as_typed(action)}` | {_meaning(action)} |"
        for action in parser._actions
        if action.dest != "help" and action.help != argparse.SUPPRESS
    ]
    yield "\n".join(["| Argument | Meaning |", "| --- | --- |", *rows])


def _as_typed(action: argparse.Action) -> str:
    value = str(action.metavar or action.dest.upper())
    return " ".join([*action.option_strings[:1], *[value] * (action.nargs != 0)])


def _meaning(action: argparse.Action) -> str:
    parts = [_sentence(action.help)] if action.help else []
    if action.choices:
        parts.append(f"The choices are {', '.join(f'`{each}`' for each in action.choices)}.")
    if action.required and action.option_strings:
        parts.append("It is required.")
    return " ".join(parts)


def _sentence(text: str) -> str:
    """Help that opens with a value, as in "gcm (default), dcrt", keeps its small letter."""
    is_value = re.match(r"\w+ \(default\)", text)
    return f"{text if is_value else text[:1].upper() + text[1:]}."

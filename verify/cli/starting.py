"""`verify init`: a folder of claims from a paper's source, for its author to add checks to."""

import shlex
import sys
from pathlib import Path

from verify import engine
from verify.engine.evidence.record import Evidence
from verify.errors import UsageError
from verify.files import prepare_folder, writing_to
from verify.manuscript.folder import claims_of, files_of
from verify.manuscript.reading import read_paper


def start(source: Path, folder: Path) -> int:
    paper = read_paper(source)
    others = ", ".join(f"{kind} ({count})" for kind, count in paper.others.items())
    if not paper.results:
        hint = f"it has only {others}" if others else "give the paper's main .tex file"
        raise UsageError(f"found no theorem, lemma, proposition or corollary in {source}; {hint}")
    claims = claims_of(paper, untitled=source.stem)
    files, kept = files_of(claims, folder.resolve().name), []
    prepare_folder(folder)
    with writing_to(folder):
        for name, text in files.items():
            try:
                with (folder / name).open("x", encoding="utf-8") as file:
                    file.write(text)
            except FileExistsError:
                kept.append(name)
        differing = [name for name in kept if not _holds(folder / name, files[name])]
    for warning in engine.formula_warnings(Evidence(seed=0, claims=claims, checks=[])):
        print(warning, file=sys.stderr)
    lines = [f"Found {_counted(len(claims), 'result')} in {source}.", *paper.notes]
    lines += [f"Left out: {others}."] * bool(others)
    lines.append(f"Wrote {_counted(len(files) - len(kept), 'file')} in {folder}.")
    lines += [f"Kept {_counted(len(kept), 'file')} that existed."] * bool(kept)
    lines += [f"  {name} differs from what the paper gives now." for name in differing]
    command = shlex.join(["verify", "list", str(folder), "--unchecked"])
    print("\n".join([*lines, f"`{command}` names the results that need a check."]))
    return 0


def _holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_text(encoding="utf-8", errors="replace") == text


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"

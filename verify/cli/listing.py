"""`verify list`: the claims and where they live, or what is left to check."""

import argparse
from collections import Counter
from itertools import groupby
from pathlib import Path

from verify.cli.checks import Found, claims_in, papers_claims, theorems_folder
from verify.engine.evidence.claims import Claim, by_topic


def list_claims(args: argparse.Namespace) -> int:
    if args.paths:
        found, root = claims_in(args.paths), Path.cwd()
    else:
        found, root = list(papers_claims()), theorems_folder().parent
    claims = by_topic(list({each.claim.id: each.claim for each in found}.values()))
    own = {claim.id: [each for each in found if each.claim.id == claim.id] for claim in claims}
    print("\n".join(_unchecked(claims, own) if args.unchecked else _every(claims, own, root)))
    return 0


def _every(claims: list[Claim], own: dict[str, list[Found]], root: Path) -> list[str]:
    width, lines = max(len(claim.id) for claim in claims), []
    for heading, group in groupby(claims, _heading):
        lines.append(heading)
        for claim in group:
            checks = [each for each in own[claim.id] if each.role] or own[claim.id]
            places = _places([each.file for each in checks], root)
            title = claim.title + " [erratum]" * bool(claim.erratum)
            lines.append(f"  {claim.id:<{width}}  {title}  ({places})")
    return lines


def _unchecked(claims: list[Claim], own: dict[str, list[Found]]) -> list[str]:
    in_papers = [name for claim in claims if claim.paper for name in claim.paper.claim_ids]
    titles = dict.fromkeys(in_papers, "") | {claim.id: claim.title for claim in claims}
    bare = {
        name: title
        for name, title in titles.items()
        if not any(each.role == "instance" and not each.breaks for each in own.get(name, []))
    }
    unbroken = {}
    for claim in claims:
        broken = {each.breaks for each in own[claim.id]}
        if names := [name for name in claim.hypotheses if name not in broken]:
            unbroken[claim.id] = "; ".join(names)
    width, lines = max(map(len, [*bare, *unbroken]), default=0), []
    parts = {"Claims with no instance": bare, "Hypotheses that no check breaks": unbroken}
    for heading, rows in parts.items():
        lines += [heading] * bool(rows)
        lines += [f"  {name:<{width}}  {text}".rstrip() for name, text in rows.items()]
    return lines or ["Every claim has an instance, and each named hypothesis is broken."]


def _places(files: list[Path], root: Path) -> str:
    """A folder stands for several of its files."""
    counts = Counter(file.parent for file in set(files))
    places = dict.fromkeys(file.parent if counts[file.parent] > 1 else file for file in files)
    return ", ".join(str(p.relative_to(root) if p.is_relative_to(root) else p) for p in places)


def _heading(claim: Claim) -> str:
    return claim.topic or (claim.paper.title if claim.paper else "Claims")

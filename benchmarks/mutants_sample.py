"""A seeded sample of Cosmic Ray's mutants of the tests and of the estimators' Python."""

import ast
import random
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

from benchmarks.runs import ROOT

PACKAGE = ROOT / "verify"
# Warnings and the compiler's set-up make no p-value. The estimators' kernels are compiled.
LEFT_OUT = {"diagnostics", "kernels", "compiler.py", "__init__.py"}
# Arithmetic swapped for a bitwise operator, or `==` for `is`, can only crash or do nothing.
POINTLESS = re.compile(
    r"BinaryOperator_(Add|Sub|Mul|Div|FloorDiv|Mod|Pow)_(Bit|.Shift)|_(Is|IsNot)$"
    r"|ComparisonOperator_Is(Not)?_|RemoveDecorator|ExceptionReplacer"
)


@dataclass(frozen=True)
class Mutant:
    path: Path
    line: int
    source: str  # of the whole file

    @property
    def file(self) -> str:
        return self.path.relative_to(ROOT).as_posix()

    def __str__(self) -> str:
        before = self.path.read_text(encoding="utf-8").splitlines()[self.line - 1].strip()
        after = self.source.splitlines()[self.line - 1].strip()
        return f"{self.path.relative_to(PACKAGE)}:{self.line}: {before}  ->  {after}"


def mutated_files() -> list[Path]:
    paths = sorted(
        path for name in ("methods", "estimators") for path in (PACKAGE / name).rglob("*.py")
    )
    return [path for path in paths if not LEFT_OUT & set(path.relative_to(PACKAGE).parts)]


def sample(count: int, seed: int) -> list[Mutant]:
    """Places are drawn evenly, then one operator at each: a `+` has six, a `not` only one."""
    names = sorted(name for name in plugins.operator_names() if not POINTLESS.search(name))
    kinds = {name: plugins.get_operator(name) for name in names}
    operators = [kind() for kind in kinds.values() if not kind.arguments()]
    places = defaultdict(list)
    for path in mutated_files():
        source = path.read_text(encoding="utf-8")
        nodes, annotations = list(ast_nodes(get_ast(source))), _annotations(source)
        for operator in operators:
            found = (span for node in nodes for span in operator.mutation_positions(node))
            for occurrence, (start, end) in enumerate(found):
                if not any(first <= start < last for first, last in annotations):
                    places[path, start, end].append((operator, occurrence))
    rng, mutants = random.Random(seed), []
    for path, start, end in rng.sample(sorted(places), len(places))[:count]:
        operator, occurrence = rng.choice(places[path, start, end])
        source = mutate_code(path.read_text(encoding="utf-8"), operator, occurrence)
        mutants.append(Mutant(path, start[0], source))
    return mutants


def _annotations(source: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Where the types are, since the `|` of a union is no arithmetic."""
    nodes = ast.walk(ast.parse(source))
    found = [getattr(node, name, None) for node in nodes for name in ("annotation", "returns")]
    return [((a.lineno, a.col_offset), (a.end_lineno, a.end_col_offset)) for a in found if a]

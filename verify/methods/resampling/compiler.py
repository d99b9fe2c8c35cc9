"""How this folder's loops are compiled. Unlike the estimators' kernels, they allocate arrays."""

from pathlib import Path

from verify.compiler import Compiler

# Reordered sums vectorise; infinities and NaN keep their meaning.
_COMPILER = Compiler(Path(__file__).parent, fastmath={"reassoc", "contract"})
entry, inner = _COMPILER.entry, _COMPILER.inner

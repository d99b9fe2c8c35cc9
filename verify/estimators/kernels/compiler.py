"""How the estimators' kernels are compiled."""

from pathlib import Path

from verify.compiler import Compiler

_COMPILER = Compiler(
    Path(__file__).parent,
    # Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
    fastmath={"reassoc", "contract", "nsz", "arcp"},
    # Without reference counts a slice is free, and the kernels compile faster.
    _nrt=False,
    no_cfunc_wrapper=True,
)
entry, inner = _COMPILER.entry, _COMPILER.inner

"""The look of every figure. Shape and dash carry each distinction, so colour is never needed."""

from typing import Any

INK = "#1c1f24"
MUTED = "#5a6069"
GRID = "#e9ebee"
BAND = "#d3e1ee"
BAND_EDGE = "#7f9dba"
DRAW = "#5f8fbd"  # one of many thin lines
BLUE = "#17508a"
ORANGE = "#b4500f"
RED = "#a3161f"
PAPER = "#ffffff"
TEAL, PURPLE, OLIVE = "#1d7a5f", "#7b4a9e", "#8a7410"
# Of a map, by percent from near white to dark blue. Lightness falls, so grey keeps the order.
SHADES = tuple(
    "#" + bytes(round(a + (b - a) * k / 100) for a, b in ((244, 16), (247, 58), (251, 104))).hex()
    for k in range(101)
)

# For several series in one panel, taken in step.
COLOURS = (BLUE, ORANGE, TEAL, PURPLE, INK, OLIVE)
MARKERS = ("o", "s", "^", "D", "v")
DASHES = ((), (5.0, 2.5), (1.2, 2.0), (6.0, 2.0, 1.2, 2.0))
TARGET_DASH, NOISE_DASH = (3.0, 2.0), (1.2, 2.0)

# The marker and colour of each role of check.
ROLES = {
    "instance": ("o", BLUE),
    "control": ("s", ORANGE),
    "erratum": ("^", ORANGE),
    "survey": ("D", INK),
}

# For `matplotlib.rc_context`. The fonts ship with matplotlib.
MATPLOTLIB: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "text.parse_math": False,  # a dollar sign in a user's label is a dollar sign
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "grid.color": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "verify",  # the same numbers give the same file
}

"""A drawing as inline SVG.

A full run has several hundred plots, and its page is written inside the run's time budget.
Matplotlib takes 20 ms of CPU for the barest of them and over a second to import; this takes
under a millisecond.
"""

from markupsafe import Markup, escape

from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import TYPE_SIZE, Area, Disc, Drawing, Line, Point, Shape

# Each colour goes by its name in base.css, which has a value for either scheme.
_NAMES = {
    style.PAPER: "paper", style.INK: "ink", style.MUTED: "muted", style.GRID: "faint",
    style.BAND: "band", style.BAND_EDGE: "band-edge", style.DRAW: "draw", style.BLUE: "blue",
    style.ORANGE: "rust", style.RED: "red", style.TEAL: "teal", style.PURPLE: "purple",
    style.OLIVE: "olive",
}  # fmt: skip
_PAINTS = {colour: f"var(--{name})" for colour, name in _NAMES.items()} | {
    colour: f"color-mix(in srgb,var(--most) {percent}%,var(--least))"
    for percent, colour in enumerate(style.SHADES)
}


def to_svg(drawing: Drawing) -> Markup:
    width, height = f"{drawing.width:g}", f"{drawing.height:g}"
    label = escape(drawing.description)
    role = f'role="img" aria-label="{label}"' if label else 'aria-hidden="true"'
    return Markup(
        f'<svg viewBox="0 0 {width} {height}" width="{width}" height="{height}" {role} '
        f'font-size="{TYPE_SIZE:g}" fill="none" stroke-linejoin="round">'
        f"{''.join(map(_element, drawing.shapes))}</svg>"
    )


def _path(points: list[Point]) -> str:
    return "M" + " ".join(f"{round(x, 1):g} {round(y, 1):g}" for x, y in points) if points else ""


def _paint(colour: str) -> str:
    return _PAINTS.get(colour, colour)


def _element(shape: Shape) -> str:
    if isinstance(shape, Line):
        dash = f' stroke-dasharray="{" ".join(map(str, shape.dash))}"' if shape.dash else ""
        stroke = f'stroke="{_paint(shape.colour)}" stroke-width="{shape.width:g}"{dash}'
        return f'<path d="{_path(shape.points)}" {stroke}/>'
    if isinstance(shape, Area | Disc):
        paints = f'fill="{_paint(shape.fill)}" stroke="{_paint(shape.edge)}"'
        if isinstance(shape, Area):
            return f'<path d="{_path(shape.points)}Z" {paints}/>'
        place = f'cx="{shape.centre[0]:.1f}" cy="{shape.centre[1]:.1f}" r="{shape.radius:g}"'
        return f"<circle {place} {paints}/>"
    place = f'x="{shape.at[0]:.1f}" y="{shape.at[1]:.1f}" text-anchor="{shape.anchor}"'
    slant = ' font-style="italic"' if shape.italic else ""
    return f'<text {place} fill="{_paint(shape.colour)}"{slant}>{escape(shape.text)}</text>'

"""A search's scores, against the parameter that mattered most."""

from verify.engine.evidence.record import Search, SearchedLaw
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import (
    Frame,
    log_ticks,
    logarithm,
    padded,
    round_ticks,
    scale_for,
    span,
)
from verify.engine.report.figures.drawing import (
    DIGIT_WIDTH,
    Area,
    Disc,
    Drawing,
    Line,
    box,
    marker,
    ring,
)
from verify.engine.report.text.names import parameter_words

_SIZE = (300.0, 210.0)
_MOST_ON_TWO_LINES = 6  # words along the axis
_WIDEST_LINEAR = 20.0  # tolerances; a larger score makes the axis logarithmic


def score_axis(search: Search) -> str:
    scored, placed = _scored(search), _placed(search)
    if not any(search.parameter in law.parameters for law in scored):
        return "order tried"
    share = f" ({len(placed)} laws have it)" * (len(placed) < len(scored))
    return (search.axis or parameter_words(search.parameter)) + share


def draw_scores(search: Search) -> Drawing | None:
    if not (laws := _placed(search)):
        return None
    name = score_axis(search)
    xs = [law.parameters.get(search.parameter, float(k + 1)) for k, law in enumerate(laws)]
    scores = [law.score or 0.0 for law in laws]
    if is_log := max(scores) > _WIDEST_LINEAR:
        scores = [logarithm(max(score, 0.01)) for score in scores]
    tolerance = 0.0 if is_log else 1.0
    y_span = padded(span([*scores, *((-0.5,) if is_log else (0.0, 1.15))]), 0.07)
    words = {x for x in xs if isinstance(x, str)}
    is_crowded = len(words) * max(map(len, words), default=0) * DIGIT_WIDTH > 0.8 * _SIZE[0]
    lines = 1 + is_crowded + (len(words) > _MOST_ON_TWO_LINES)
    scale = scale_for(xs, 0.06, 6, width=0.85 * _SIZE[0] * lines)
    drawing = Drawing(*_SIZE, f"The scores of {len(search.laws)} laws against {name}")
    y_ticks = (log_ticks if is_log else round_ticks)(y_span)
    frame = Frame(drawing, scale.span, y_span, y_ticks, lines)
    edge = [(frame.left, frame.y(tolerance)), (frame.right, frame.y(tolerance))]
    drawing.shapes.append(Area(box(*edge[0], frame.right, frame.bottom), style.BAND))
    frame.draw_grid()
    drawing.shapes.append(Line(edge, style.BAND_EDGE, 0.9))
    frame.draw_axes(scale.ticks)
    points = frame.points(map(scale.place, xs), scores)
    drawing.shapes += [Disc(point, 1.7, style.DRAW, style.DRAW) for point in points]
    for law, point in zip(laws, points, strict=True):
        if law.verdict:
            colour = style.BLUE if law.verdict == "supported" else style.ORANGE
            drawing.shapes.append(marker(point, "D", colour, hollow=law.verdict != "supported"))
    if search.hardest:
        described = [law.description for law in laws]
        if search.hardest.description in described:
            at = points[described.index(search.hardest.description)]
            drawing.shapes.append(ring(at, style.INK))
    return drawing


def _scored(search: Search) -> list[SearchedLaw]:
    return [law for law in search.laws if law.score is not None]


def _placed(search: Search) -> list[SearchedLaw]:
    """In a mixed family, some laws may lack the parameter."""
    laws = _scored(search)
    return [law for law in laws if search.parameter in law.parameters] or laws

"""A search's scores, against the parameter that mattered most."""

from collections.abc import Callable, Sequence
from functools import partial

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
    TYPE_SIZE,
    Area,
    Disc,
    Drawing,
    Label,
    Line,
    Point,
    Shape,
    box,
    marker,
    ring,
)
from verify.engine.report.numbers import count
from verify.engine.report.searched_laws import JudgedLaw
from verify.engine.report.text.names import parameter_words

_SIZE = (300.0, 230.0)
_MOST_ON_TWO_LINES = 6  # words along the axis
_WIDEST_LINEAR = 20.0  # tolerances; a larger score makes the axis logarithmic


def score_axis(search: Search) -> str:
    scored, placed = _scored(search), _placed(search)
    if not any(search.parameter in law.parameters for law in scored):
        return "order tried"
    share = f" ({len(placed)} laws have it)" * (len(placed) < len(scored))
    return (search.axis or parameter_words(search.parameter)) + share


def draw_scores(search: Search) -> Drawing | None:
    if not (dots := _placed(search)):
        return None
    laws = dots + _judged_elsewhere(search, dots)
    xs = [law.parameters.get(search.parameter, float(k + 1)) for k, law in enumerate(laws)]
    scores = [law.score or 0.0 for law in laws]
    judged = [
        law.judged_score if isinstance(law, JudgedLaw) and law.judged_score is not None else score
        for law, score in zip(laws, scores, strict=True)
    ]
    is_log = max(scores + judged) > _WIDEST_LINEAR

    def height(score: float) -> float:
        return logarithm(max(score, 0.01)) if is_log else score

    y_span = padded(span(map(height, [*scores, *judged, 0.3 * is_log, 1.15])), 0.07)
    words = {x for x in xs if isinstance(x, str)}
    is_crowded = len(words) * max(map(len, words), default=0) * DIGIT_WIDTH > 0.8 * _SIZE[0]
    lines = 1 + is_crowded + (len(words) > _MOST_ON_TWO_LINES)
    scale = scale_for(xs, 0.06, 6, width=0.85 * _SIZE[0] * lines)
    drawing = Drawing(*_SIZE, f"The scores of {len(search.laws)} laws against {score_axis(search)}")
    y_ticks = (log_ticks if is_log else round_ticks)(y_span)
    frame = Frame(drawing, scale.span, y_span, y_ticks, lines)
    floor = max([0.0, *(law.score or 0.0 for law in dots if law.may_be_noise)])
    _draw_key(frame, laws, has_floor=floor > 0)

    def across(score: float) -> list[Point]:
        return [(x, frame.y(height(score))) for x in (frame.left, frame.right)]

    shapes = drawing.shapes
    shapes.append(Area(box(*across(1)[0], frame.right, frame.bottom), style.BAND))
    frame.draw_grid()
    shapes.append(Line(across(1), style.BAND_EDGE, 0.9))
    shapes += [_floor(across(floor))] * (floor > 0)
    frame.draw_axes(scale.ticks)
    starts, ends = (frame.points(map(scale.place, xs), map(height, ys)) for ys in (scores, judged))
    shapes += map(_dot, starts[: len(dots)])
    for place, law in enumerate(laws):
        if law.verdict:
            shapes += [Line([starts[place], ends[place]], style.MUTED, 0.6)] * (place < len(dots))
            shapes.append(_diamond(ends[place], law.verdict))
    named = [end for law, end in zip(laws, ends, strict=True) if _is_named(law, search)]
    shapes += [ring(end, style.INK) for end in named[-1:]]
    return drawing


def _draw_key(frame: Frame, laws: Sequence[SearchedLaw], *, has_floor: bool) -> None:
    """Above the plot, which it makes shorter. A dot and its diamond are seldom at the same n."""
    x = frame.left + 6

    def write(words: str, sample: Callable[[Point], Shape]) -> None:
        y = frame.top
        frame.drawing.shapes += [sample((x, y)), Label((x + 10, y + 4), words, "start")]
        frame.top += TYPE_SIZE + 3

    if scored := [law.scored_at for law in laws if law.scored_at]:
        write(f"scored at {_sizes(scored)}", _dot)
    judged = [law for law in laws if isinstance(law, JudgedLaw)]
    for verdict in dict.fromkeys(str(law.verdict) for law in judged):
        ns = [law.judged_at for law in judged if law.verdict == verdict]
        write(f"{verdict} at {_sizes(ns)}", partial(_diamond, verdict=verdict))
    if has_floor:
        write("floor of noise", lambda at: _floor([(x - 6, at[1]), (x + 6, at[1])]))


def _sizes(ns: Sequence[int]) -> str:
    return "n = " + " to ".join(map(count, dict.fromkeys([min(ns), max(ns)])))


def _dot(at: Point) -> Shape:
    return Disc(at, 1.7, style.DRAW, style.DRAW)


def _diamond(at: Point, verdict: str) -> Shape:
    colour = {"supported": style.INK, "refuted": style.ORANGE}.get(verdict, style.MUTED)
    return marker(at, "D", colour, hollow=verdict != "supported")


def _floor(ends: list[Point]) -> Shape:
    return Line(ends, style.INK, 1.0, style.NOISE_DASH)


def _is_named(law: SearchedLaw, search: Search) -> bool:
    named = search.hardest
    return bool(named and (law.description, law.recipe) == (named.description, named.recipe))


def _judged_elsewhere(search: Search, dots: Sequence[SearchedLaw]) -> list[SearchedLaw]:
    """A uniform search judges the worst law of its last rung, which need not have a dot."""
    has_axis = search.parameter in dots[0].parameters
    last = [law for law in search.worst_by_n[-1:] if isinstance(law, JudgedLaw)]
    return [law for law in last if has_axis and search.parameter in law.parameters]


def _scored(search: Search) -> list[SearchedLaw]:
    return [law for law in search.laws if law.score is not None]


def _placed(search: Search) -> list[SearchedLaw]:
    """In a mixed family, some laws may lack the parameter."""
    laws = _scored(search)
    return [law for law in laws if search.parameter in law.parameters] or laws

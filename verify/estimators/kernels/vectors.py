"""Operations on vectors that are short, or picked by index, so that BLAS does not suit them."""

from verify.arrays import Floats, Ints
from verify.estimators.kernels.compiler import inner
from verify.loops import each, summed


@inner
def fill(out: Floats, value: float) -> None:
    for i in each(len(out)):
        out[i] = value


@inner
def copy(out: Floats, source: Floats) -> None:
    for i in each(len(out)):
        out[i] = source[i]


@inner
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in each(len(a)):
        total += a[i] * b[i]
    return summed(total)


@inner
def add_multiple(out: Floats, factor: float, source: Floats) -> None:
    for i in each(len(out)):
        out[i] += factor * source[i]


@inner
def add_rows(
    out: Floats, matrix: Floats, start: int, rows: Ints, coef: Floats, sign: float
) -> None:
    """out += sign · Σ coef[j] · matrix[j, start:], over j in rows; four rows share a pass."""
    whole = len(rows) - len(rows) % 4
    for at in range(0, whole, 4):
        h, j, k, m = rows[at], rows[at + 1], rows[at + 2], rows[at + 3]
        a, b, c, d = matrix[h][start:], matrix[j][start:], matrix[k][start:], matrix[m][start:]
        ca, cb, cc, cd = sign * coef[h], sign * coef[j], sign * coef[k], sign * coef[m]
        for i in each(len(out)):
            out[i] += ca * a[i] + cb * b[i] + cc * c[i] + cd * d[i]
    for at in range(whole, len(rows)):
        add_multiple(out, sign * coef[rows[at]], matrix[rows[at]][start:])


@inner
def dot_rows(out: Floats, matrix: Floats, rows: Ints, vector: Floats) -> None:
    """out = matrix[rows] @ vector; four rows share a pass."""
    whole = len(rows) - len(rows) % 4
    for at in range(0, whole, 4):
        a, b = matrix[rows[at]], matrix[rows[at + 1]]
        c, d = matrix[rows[at + 2]], matrix[rows[at + 3]]
        sa = sb = sc = sd = 0.0
        for i in each(len(vector)):
            sa += a[i] * vector[i]
            sb += b[i] * vector[i]
            sc += c[i] * vector[i]
            sd += d[i] * vector[i]
        out[at], out[at + 1], out[at + 2], out[at + 3] = _sums(sa, sb, sc, sd)
    for at in range(whole, len(rows)):
        out[at] = dot(vector, matrix[rows[at]])


@inner
def dot_all(out: Floats, rows: Ints, vectors: Floats, matrix: Floats) -> None:
    """out[rows] = vectors[rows] @ matrix.T, in tiles of four by four that stay in registers."""
    whole = len(rows) - len(rows) % 4 if len(rows) % 4 == 1 else len(rows)
    last_row, last = len(rows) - 1, len(matrix) - 1
    for j0 in range(0, len(matrix), 4):
        # A tile that overhangs the edge repeats the last line.
        j1, j2, j3 = min(j0 + 1, last), min(j0 + 2, last), min(j0 + 3, last)
        m0, m1, m2, m3 = matrix[j0], matrix[j1], matrix[j2], matrix[j3]
        for at in range(0, whole, 4):
            a, b = rows[at], rows[min(at + 1, last_row)]
            c, d = rows[min(at + 2, last_row)], rows[min(at + 3, last_row)]
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = c0 = c1 = c2 = c3 = d0 = d1 = d2 = d3 = 0.0
            for i in each(len(m0)):
                x0, x1, x2, x3 = m0[i], m1[i], m2[i], m3[i]
                va, vb, vc, vd = vectors[a, i], vectors[b, i], vectors[c, i], vectors[d, i]
                a0, a1, a2, a3 = a0 + va * x0, a1 + va * x1, a2 + va * x2, a3 + va * x3
                b0, b1, b2, b3 = b0 + vb * x0, b1 + vb * x1, b2 + vb * x2, b3 + vb * x3
                c0, c1, c2, c3 = c0 + vc * x0, c1 + vc * x1, c2 + vc * x2, c3 + vc * x3
                d0, d1, d2, d3 = d0 + vd * x0, d1 + vd * x1, d2 + vd * x2, d3 + vd * x3
            out[a, j0], out[a, j1], out[a, j2], out[a, j3] = _sums(a0, a1, a2, a3)
            out[b, j0], out[b, j1], out[b, j2], out[b, j3] = _sums(b0, b1, b2, b3)
            out[c, j0], out[c, j1], out[c, j2], out[c, j3] = _sums(c0, c1, c2, c3)
            out[d, j0], out[d, j1], out[d, j2], out[d, j3] = _sums(d0, d1, d2, d3)
        if whole < len(rows):
            a = rows[whole]
            a0 = a1 = a2 = a3 = 0.0
            for i in each(len(m0)):
                va = vectors[a, i]
                a0, a1, a2, a3 = a0 + va * m0[i], a1 + va * m1[i], a2 + va * m2[i], a3 + va * m3[i]
            out[a, j0], out[a, j1], out[a, j2], out[a, j3] = _sums(a0, a1, a2, a3)


@inner
def _sums(a: float, b: float, c: float, d: float) -> tuple[float, float, float, float]:
    return summed(a), summed(b), summed(c), summed(d)

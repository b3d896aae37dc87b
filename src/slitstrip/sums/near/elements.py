"""Closed forms for the field of one element, which hold up to and on the element itself.

An element runs from A to B, and a = z - A, b = z - B. Its modes are

- OVAL: -v^(-k)/k in the Joukowski coordinate v of an ellipse with major axis AB and axis ratio
  `shape`. Ratio 0 is a whole slit, where this is ∫ log(z - ζ) T_k(x) dx / (π√(1 - x²)).
- PANEL: ∫ log(z - ζ) P_k(x) dx / 2.
- TIP: ∫ log(z - ζ) P_2k(s) ds over 0 < s < 1 with ζ = A + (B - A)s², for a slit's end at A.
  `shape` is -1 if the panel runs against its slit.
- VOID: the cosine and sine densities on the circle with diameter AB.
- DISK: -v^(-k)/k outside the hyperbolic circle about A with Euclidean radius `shape` when moved
  to the middle of the unit disk. These modes are 2πi-periodic; the others are plane fields.
"""

from math import atan2, cos, log, sin, sqrt

from ..._base.checks import Array
from ..machine.compiled import helper
from ..machine.scalars import expm1, norm, reciprocal, root

OVAL, PANEL, TIP, VOID, DISK = range(5)
POTENTIAL, VALUE, SLOPE = range(3)  # the real part; the field less charge·log b; the derivative
CLEAR, INSIDE, AT_START, AT_STOP = range(4)
_NUDGE = 1e-40  # lifts a point off a slit, onto the chosen bank


@helper
def _log(z: complex) -> complex:
    return complex(0.5 * log(norm(z)), atan2(z.imag, z.real))


@helper
def _powers(w: complex, factor: complex, slope: bool, count: int, out: Array) -> None:
    power = factor if slope else -1.0 + 0j
    out[0] = factor
    for k in range(1, count):
        power *= w
        scale = 1.0 if slope else 1.0 / k
        out[k] = complex(power.real * scale, power.imag * scale)


@helper
def _legendre(
    x: complex, first: complex, product: complex, slope: bool, count: int, out: Array
) -> None:
    """Q_k(x), or for k > 0 its integral ∫ log(x - t) P_k(t) dt / 2, from Q_0 and x² - 1.

    Upward recurrence is unstable, but grows more slowly than a resolved density's modes decay.
    """
    out[0], out[1] = first, x * first - 1.0 if slope else 0.5 * (product * first - x)
    out[2] = 1.5 * x * out[1] - 0.5 * first if slope else x * out[1] + 1 / 3
    lag = 0 if slope else 1
    for k in range(2, count - 1):
        scale = 1.0 / (k + 1 + lag)
        out[k + 1] = ((2 * k + 1) * scale) * x * out[k] - ((k - lag) * scale) * out[k - 1]


@helper
def modes(
    kind: int, shape: float, a: complex, b: complex, span: complex, height: float, what: int,
    slack: float, side: float, count: int, out: Array, work: Array,
) -> int:  # fmt: skip
    """Put `count` modes into `out`, then log(a/b). Returns where the point is."""
    slope, place = what == SLOPE, CLEAR
    out[count] = 0.0
    if kind == DISK:
        s = expm1(complex(min(a.real, 100.0), a.imag))
        shift = 2 * cos(height) * complex(cos(height), -sin(height))
        s = s if norm(s) > 1e-200 else 1e-100 + 0j
        rate = (1.0 + s) * shift * reciprocal(s * (s + shift))  # v'/v
        w = shape * (s + shift) * reciprocal(s)
        if norm(w) > 1.0 + 2 * (slack + 1e-15) * sqrt(norm(rate)) + 4e-15 or norm(w) > 2:
            return INSIDE
        _powers(w, rate, slope, count, out)
        power = 1.0
        for k in range(1, 0 if slope else count):  # the sum leaves out the value at +∞
            power *= shape
            out[k] += power / k
        return CLEAR

    per_half, half = 2.0 * reciprocal(span), 0.5 * sqrt(norm(span))
    a, b, slack = a * per_half, b * per_half, slack / half + 2e-15
    if kind == VOID:
        x = 0.5 * (a + b)
        if norm(x) < 1.0 - 2 * slack:
            return INSIDE
        _powers(reciprocal(x), per_half * reciprocal(x), slope, count // 2 + 1, work)
        out[0] = work[0] if slope else complex(0.5 * log(norm(x)) + log(half))
        for k in range(1, count // 2 + 1):
            out[2 * k - 1], out[2 * k] = work[k], 1j * work[k]
        return CLEAR

    across = a.imag if norm(a) < norm(b) else b.imag
    if kind != OVAL or shape == 0.0:
        if kind != PANEL and norm(a) <= slack * slack:
            place, a, b, across = AT_START, 0j, -2 + 0j, 0.0
        elif kind == OVAL and norm(b) <= slack * slack:
            place, a, b, across = AT_STOP, 2 + 0j, 0j, 0.0
        on_line = (kind == PANEL or a.real >= 0.0) and (kind != OVAL or b.real <= 0.0)
        if across == 0.0 or (abs(across) <= slack and on_line):
            across = _NUDGE * (-side if shape < 0 else side)
    a, b = complex(a.real, across), complex(b.real, across)
    x = 0.5 * (a + b)

    if kind == OVAL:
        inset = shape * shape / (1.0 + sqrt(1.0 - shape * shape))  # from an end to its focus
        radical = root(a - inset) * root(b + inset)
        v = (x + radical) * (1.0 / (1.0 + shape))
        if shape > 0.0 and (1.0 - norm(v)) * max(sqrt(norm(radical)), shape) > 2 * slack:
            return INSIDE
        _powers(reciprocal(v), per_half * reciprocal(radical), slope, count, out)
        if what == POTENTIAL:
            out[0] = 0.5 * log(norm(v)) + log(0.5 * half)
        elif what == VALUE:
            out[0] = 0.0 if shape > 0.0 else -2 * _log((b + radical) * reciprocal(v))
    else:
        step, log_a, log_b, product = 1, _log(a), _log(b), a * b
        first = 0.5 * (log_a - log_b)
        if kind == TIP:
            step, x, product = 2, root(0.5 * a), 0.5 * b
            first = _log(x + 1.0) - 0.5 * (log_b - log(2.0))
            per_half = 0.5 * per_half * reciprocal(x)
        _legendre(x, first, product, slope, step * count, work)
        for k in range(count):
            out[k] = work[step * k] * (per_half if slope else step)
        if what == VALUE:
            out[0] = a * first - 1.0 if kind == PANEL else 2 * (x * first - 1.0)
        elif what == POTENTIAL and kind == PANEL:  # written so that nothing cancels at a joint
            out[0] = 0.5 * (a * log_a - b * log_b) - 1.0 + log(half)
        elif what == POTENTIAL:
            out[0] = (
                2 * (x * _log(x + 1.0) - 1.0)
                - product * reciprocal(x + 1.0) * _log(product)
                + log(2 * half)
            )
    if what == VALUE and (kind != OVAL or shape == 0.0):
        out[count] = _log(a) - _log(b)
    return place

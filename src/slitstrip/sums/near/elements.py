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
from typing import NamedTuple

from ..._base.checks import Array
from ..machine.compiled import helper
from ..machine.scalars import expm1, norm, reciprocal, root

OVAL, PANEL, TIP, VOID, DISK = range(5)
POTENTIAL, VALUE, SLOPE = range(3)  # the real part; the field less charge·log b; the derivative
CLEAR, INSIDE, AT_START, AT_STOP = range(4)
# Lifts a point off a slit, onto the chosen bank. It is a length, the same for all elements, so that
# the logarithms of two panels cancel at the point where they meet.
_NUDGE = 1e-50


class Seen(NamedTuple):
    """A point z as an element sees it."""

    a: complex
    b: complex
    span: complex  # B - A
    height: float  # Im A
    slack: float  # this close to the element, z is on it (if negative, rounding adds nothing) ...
    side: float  # ... on this bank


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
def _disk(radius: float, z: Seen, slope: bool, count: int, out: Array) -> int:
    s = expm1(complex(min(z.a.real, 100.0), z.a.imag))
    shift = 2 * cos(z.height) * complex(cos(z.height), -sin(z.height))
    s = s if norm(s) > 1e-200 else 1e-100 + 0j
    rate = (1.0 + s) * shift * reciprocal(s * (s + shift))  # v'/v
    w = radius * (s + shift) * reciprocal(s)
    if norm(w) > 1.0 + 2 * (z.slack + 1e-15) * sqrt(norm(rate)) + 4e-15 or norm(w) > 2:
        return INSIDE
    _powers(w, rate, slope, count, out)
    power = 1.0
    for k in range(1, 0 if slope else count):  # the sum leaves out the value at +∞
        power *= radius
        out[k] += power / k
    return CLEAR


@helper
def _void(z: Seen, slope: bool, count: int, out: Array) -> int:
    x = 0.5 * (z.a + z.b)
    if norm(x) < 1.0 - 2 * z.slack:
        return INSIDE
    _powers(reciprocal(x), 2.0 * reciprocal(z.span) * reciprocal(x), slope, count // 2 + 1, out)
    for k in range(count // 2, 0, -1):
        out[2 * k - 1], out[2 * k] = out[k], 1j * out[k]
    if not slope:
        out[0] = 0.5 * log(norm(x)) + log(0.5 * sqrt(norm(z.span)))
    return CLEAR


@helper
def _oval(ratio: float, z: Seen, what: int, count: int, out: Array) -> bool:
    """False inside the ellipse."""
    inset = ratio * ratio / (1.0 + sqrt(1.0 - ratio * ratio))  # from an end to its focus
    radical = root(z.a - inset) * root(z.b + inset)
    v = (0.5 * (z.a + z.b) + radical) * (1.0 / (1.0 + ratio))
    if ratio > 0.0 and (1.0 - norm(v)) * max(sqrt(norm(radical)), ratio) > 2 * z.slack:
        return False
    rate = 2.0 * reciprocal(z.span) * reciprocal(radical)
    _powers(reciprocal(v), rate, what == SLOPE, count, out)
    if what == POTENTIAL:
        out[0] = 0.5 * log(norm(v)) + log(0.25 * sqrt(norm(z.span)))
    elif what == VALUE:
        out[0] = 0.0 if ratio > 0.0 else -2 * _log((z.b + radical) * reciprocal(v))
    return True


@helper
def _panel(tip: bool, z: Seen, what: int, count: int, out: Array) -> None:
    a, b, rate, length = z.a, z.b, 2.0 * reciprocal(z.span), sqrt(norm(z.span))
    step, x, product, log_a, log_b = 1, 0.5 * (a + b), a * b, _log(a), _log(b)
    first = 0.5 * (log_a - log_b)
    if tip:
        step, x, product = 2, root(0.5 * a), 0.5 * b
        first = _log(x + 1.0) - 0.5 * (log_b - log(2.0))
        rate = 0.5 * rate * reciprocal(x)
    _legendre(x, first, product, what == SLOPE, step * count, out)
    for k in range(count):
        out[k] = out[step * k] * (rate if what == SLOPE else step)
    if what == VALUE:
        out[0] = 2 * (x * first - 1.0) if tip else a * first - 1.0
    elif what == POTENTIAL and not tip:  # written so that nothing cancels at a joint
        out[0] = 0.5 * (a * log_a - b * log_b) - 1.0 + log(0.5 * length)
    elif what == POTENTIAL:
        out[0] = 2 * (x * _log(x + 1.0) - 1.0) - product * reciprocal(x + 1.0) * _log(product)
        out[0] += log(length)


@helper
def _on_bank(kind: int, shape: float, z: Seen) -> tuple[int, complex, complex]:
    """The place, a and b of a point, once one within the slack of a slit is put onto it."""
    place, a, b, slack = CLEAR, z.a, z.b, z.slack
    across = a.imag if norm(a) < norm(b) else b.imag
    if kind != OVAL or shape == 0.0:
        if kind != PANEL and norm(a) <= slack * slack:
            place, a, b, across = AT_START, 0j, -2 + 0j, 0.0
        elif kind == OVAL and norm(b) <= slack * slack:
            place, a, b, across = AT_STOP, 2 + 0j, 0j, 0.0
        on_line = (kind == PANEL or a.real >= 0.0) and (kind != OVAL or b.real <= 0.0)
        if across == 0.0 or (abs(across) <= slack and on_line):
            across = _NUDGE / sqrt(norm(z.span)) * (-z.side if shape < 0 else z.side)
    return place, complex(a.real, across), complex(b.real, across)


@helper
def modes(kind: int, shape: float, z: Seen, what: int, count: int, out: Array) -> int:
    """Put `count` modes into `out`, then log(a/b). Returns where the point is.

    `out` has room for twice as many. Past the disk, a, b and the slack count in half spans.
    """
    out[count] = 0.0
    if kind == DISK:
        return _disk(shape, z, what == SLOPE, count, out)
    per_half, slack = 2.0 * reciprocal(z.span), z.slack / (0.5 * sqrt(norm(z.span)))
    slack = -slack if slack < 0 else slack + 2e-15
    z = Seen(z.a * per_half, z.b * per_half, z.span, z.height, slack, z.side)
    if kind == VOID:
        return _void(z, what == SLOPE, count, out)
    place, a, b = _on_bank(kind, shape, z)
    z = Seen(a, b, z.span, z.height, slack, z.side)
    if kind != OVAL:
        _panel(kind == TIP, z, what, count, out)
    elif not _oval(shape, z, what, count, out):
        return INSIDE
    out[count] = _log(a) - _log(b) if what == VALUE and (kind != OVAL or shape == 0.0) else 0j
    return place

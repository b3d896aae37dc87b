"""The capacities 2π/μ of one centred slit, with μ the Grötzsch modulus."""

import numpy as np
from scipy.special import ellipkm1


def upright(s: float) -> float:
    """cap [-si, si] = 2π/μ(sin s)."""
    return 4 * ellipkm1(np.cos(s) ** 2) / ellipkm1(np.sin(s) ** 2)


def level(s: float) -> float:
    """cap [-s, s] = 2π/μ(tanh s)."""
    return 4 * ellipkm1(np.cosh(s) ** -2) / ellipkm1(np.tanh(s) ** 2)

"""The modes of the residue series. Fock's w(t) is a constant times Ai(omega t)."""

import functools

import numpy as np
from scipy import special

TERMS = 24
_OMEGA = np.exp(-2j * np.pi / 3)
_STEPS = 8


@functools.lru_cache(maxsize=256)
def roots(q: complex) -> np.ndarray:
    """The first roots of w'(t) = q w(t), each followed from q = 0 or infinity, the nearer."""
    of_ai, of_derivative = (-zeros for zeros in special.ai_zeros(TERMS)[:2])
    from_zero = abs(q) ** 2 <= (of_ai + of_derivative) / 2
    t = np.where(from_zero, of_derivative, of_ai) * np.exp(-1j * np.pi / 3)
    step = np.where(from_zero, q, 1 / q) / _STEPS

    def change(t: np.ndarray, steps: float) -> np.ndarray:
        v = steps * step
        return step / np.where(from_zero, t - v**2, 1 - v**2 * t)

    for n in range(_STEPS):  # Runge-Kutta
        k1 = change(t, n)
        k2 = change(t + k1 / 2, n + 0.5)
        k3 = change(t + k2 / 2, n + 0.5)
        t = t + (k1 + 2 * k2 + 2 * k3 + change(t + k3, n + 1)) / 6
    for _ in range(3):  # Newton
        w, derivative = special.airy(_OMEGA * t)[:2]
        t = t - (_OMEGA * derivative - q * w) / (t * w - q * _OMEGA * derivative)
    return t


def log_height_gains(t: np.ndarray, y: float) -> np.ndarray:
    """Return ln(w(t - y) / w(t)), since the height gains themselves overflow for an aircraft."""
    z = _OMEGA * np.stack([t - y, t])
    raised, on_ground = np.log(special.airye(z)[0]) - 2 / 3 * z * np.sqrt(z)
    return raised - on_ground

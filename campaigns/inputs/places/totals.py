"""Rows that sum up others."""

import numpy as np

from campaigns.inputs.tables.units import words

_WORDS = {
    *"total totals totalt totale totaal subtotal sum summa summe zwischensumme average".split(),
    *"insgesamt gesamt zusammen ialt yhteensa razem ogolem celkem riket".split(),
}
_BARE = _WORDS | {"grand total", "sub total", "i alt"}
_ROUNDING = 1e-3  # by which a published total may differ from its rounded parts


def is_total(name: str) -> bool:
    """Return whether a word of a row's name says that it is a total."""
    return is_bare_total(name) or bool(_WORDS & set(words(name).split()))


def is_bare_total(name: str) -> bool:
    return words(name) in _BARE


def sums_of_the_rest(values: np.ndarray) -> list[int]:
    """Return the indices of the values that equal the sum of all the others.

    >>> sums_of_the_rest(np.array([700, 3100, 2100, 5900])), sums_of_the_rest(np.array([5, 5]))
    ([3], [])
    """
    is_sum = np.isclose(2 * values, values.sum(), rtol=_ROUNDING / 2, atol=0)
    return np.flatnonzero(is_sum).tolist() if np.count_nonzero(values) > 2 else []


def subtotals(values: np.ndarray) -> list[int]:
    """Return the indices of the values that each sum the rows since the last such value.

    Subtotals may stand below their parts or above them.

    >>> subtotals(np.array([1, 2, 3, 10, 20, 30, 33])), subtotals(np.array([1, 2, 3, 10, 20]))
    ([2, 5], [])
    """
    for order in range(len(values)), range(len(values) - 1, -1, -1):
        found, so_far, parts, most_parts = list[int](), 0.0, 0, 0
        for n in order:
            if so_far and values[n] == so_far:
                most_parts = max(most_parts, parts)
                found, so_far, parts = [*found, n], 0.0, 0
            else:
                so_far, parts = so_far + values[n], parts + 1
        # One row that is left may be the total of them all.
        if len(found) > 1 and most_parts > 1 and parts <= 1:
            return sorted(found)
    return []

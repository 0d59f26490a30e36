"""How numbers are written in a sentence.

This lives in the lowest package, since every package writes sentences.
"""


def figure_text(value: float, digits: int = 3) -> str:
    """Write a number to so many significant digits, without Python's exponent for a large one.

    >>> [figure_text(value) for value in (1771.2, 12.34, 0.01234)]
    ['1770', '12.3', '0.0123']
    """
    return f"{float(f'{value:.{digits}g}'):.15g}"

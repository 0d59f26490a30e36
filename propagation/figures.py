"""Numbers in a sentence. They live in the lowest package, since every one has sentences."""


def figure_text(value: float, digits: int = 3) -> str:
    """To so many significant digits, and without the exponent that Python gives a large one.

    >>> [figure_text(value) for value in (1771.2, 12.34, 0.01234)]
    ['1770', '12.3', '0.0123']
    """
    return f"{float(f'{value:.{digits}g}'):.15g}"

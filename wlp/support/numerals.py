"""Numbers in messages."""

import numbers


def show_number(value: float) -> str:
    """A number without a needless fraction or rounding noise."""
    if isinstance(value, numbers.Integral):
        return str(value)
    return str(int(value)) if abs(value) < 1e16 and value == int(value) else f"{value:.15g}"


def tidy(value: float) -> float:
    """A number without rounding noise."""
    return value if isinstance(value, int) else float(show_number(value))


def show_beyond(value: float, limit: float) -> str:
    """A value above a limit, rounded no further than still shows that."""
    rounded = (round(float(value), digits) for digits in range(1, 16))
    return show_number(next((each for each in rounded if each > limit), value))


def with_decimals(decimals: int) -> str:
    return f"a number with at most {decimals} decimals" if decimals else "a whole number"


def show_money(amount: float) -> str:
    """For people: with two decimals at most, unless nothing would be left."""
    rounded = round(amount, 2)
    return show_number(rounded if rounded or abs(amount) < 1e-9 else float(f"{amount:.2g}"))

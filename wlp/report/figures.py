"""Numbers as people read them."""

import math

SIGNIFICANT = 3  # digits of a small amount
ABBREVIATIONS = (1e9, "B"), (1e6, "M"), (1e3, "k")


def figure(value: float) -> str:
    if value == int(value):
        return f"{int(value):,}"
    if abs(value) >= 1:
        return f"{value:,.2f}"
    return f"{value:.{SIGNIFICANT - 1 - math.floor(math.log10(abs(value)))}f}".rstrip("0")


def goods(quantity: float) -> str:
    return f"{quantity:,f}".rstrip("0").rstrip(".")


def money(amount: float, currency: str = "") -> str:
    """In whole units from 100 on. A sign stands before the number, and a code after it."""
    size = abs(round(amount, 12))
    text = figure(round(size) if size >= 100 else size)
    text = _with_currency(text, currency)
    return f"-{text}" if amount < 0 < size else text


def short_money(amount: float, currency: str = "") -> str:
    """For an axis, as in $210M."""
    size, suffix = abs(amount), ""
    for unit, letter in ABBREVIATIONS:
        if size >= unit:
            size, suffix = size / unit, letter
            break
    text = _with_currency(tick(float(f"{size:.10g}")) + suffix, currency)
    return f"-{text}" if amount < 0 else text


def _with_currency(text: str, currency: str) -> str:
    return f"{text}\N{NO-BREAK SPACE}{currency}" if currency[-1:].isalpha() else currency + text


def tick(value: float, _position: object = None) -> str:
    """For an axis: in full, and never with an exponent."""
    return goods(value) if abs(value) >= 1e-3 or not value else figure(value)

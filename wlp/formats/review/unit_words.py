"""The unit that a column states: in its heading, above it, in its table's title, or in its cells.

Words in a heading's brackets are symbols, whatever they mean. Elsewhere only the words listed here
count. Their sizes serve only to name the factor in a message.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from wlp.formats.account import Column
from wlp.formats.words import suggested_role

GOODS = ("demand", "capacity", "min_throughput")
MONEY = ("cost", "handling_cost", "penalty", "unit_cost", "inbound_cost", "fixed_cost")
SCALES = {
    "billion bn mrd milliarde": Fraction(10**9),
    "crore": Fraction(10**7),
    "million mio mill mln mn mm millionen millone": Fraction(10**6),
    "lakh": Fraction(10**5),
    "thousand tsd k tausend millier": Fraction(1000),
    "hundred": Fraction(100),
}
SCALES_OF_MONEY = {
    "b": Fraction(10**9),
    "m": Fraction(10**6),
    "cent ct pence eurocent": Fraction(1, 100),
}
MASSES = {
    "kt": Fraction(10**6),
    "t": Fraction(1000),
    "kg": Fraction(1),
    "lb": Fraction("0.45359237"),
    "g": Fraction(1, 1000),
}
VOLUMES = {"m3": Fraction(1000), "hl": Fraction(100), "l": Fraction(1)}
PERIODS = {
    "hour": Fraction(1, 24),
    "day": Fraction(1),
    "week": Fraction(7),
    "month": Fraction(365, 12),
    "quarter": Fraction(365, 4),
    "year": Fraction(365),
}
DISTANCES = frozenset(("km", "mile"))
SIGNS = "$€£¥"
# Other spellings of one symbol.
SPELLINGS = {
    "$": "usd dollar",
    "€": "eur euro",
    "£": "gbp",
    "¥": "jpy cny",
    "t": "tonne ton mt",
    "kt": "kiloton kilotonne",
    "kg": "kilo kilogram",
    "g": "gram",
    "m3": "m³ cbm",
    "l": "litre liter",
    "km": "kilometre kilometer tkm",
    "mile": "mi",
    "hour": "hr",
    "week": "wk",
    "month": "mth mo",
    "quarter": "qtr",
    "year": "yr annum",
    "per": "pro par por je",
    "per hour": "hourly",
    "per day": "daily",
    "per week": "weekly",
    "per month": "monthly",
    "per quarter": "quarterly",
    "per year": "yearly annual annually annualised annualized pa",
}
SYMBOLS = {word: symbol for symbol, words in SPELLINGS.items() for word in words.split()}
AFTER_PER = {"h": "hour", "d": "day", "w": "week", "a": "year", "y": "year"}
# What may stand in brackets without being a unit.
REMARKS = """a the in of de x us wlp net gross total max maximum average mean approx est estimate
    estimated forecast planned expected actual current new old base low high site warehouse depot
    store customer lane plant cost fixed annual capacity demand supply rent requirement required
    order opening charge throughput available number no"""
TOKEN = re.compile(
    r"(?<![\d.,])(?:1[0,.' ]*00|'?000s?|1e\d|10\^\d)(?![\d.,])|\d+|m[3³]|[$€£¥]|[^\W\d_]+"
)
SCALED_CODE = re.compile(r"\b(?:([kKTM]|MM)([A-Z]{3})|([kmt])(eur|usd|gbp|chf))\b")


@dataclass
class Unit:
    """Sets of symbols are empty where it says nothing."""

    money: frozenset[str] = frozenset()
    goods: frozenset[str] = frozenset()
    period: frozenset[str] = frozenset()
    money_scale: Fraction = Fraction(1)
    goods_scale: Fraction = Fraction(1)
    currencies: set[str] = field(default_factory=set)  # that its cells show
    source: str = ""  # the texts that it is from


def unit_of(role: str, is_total: bool, column: Column, caption: str, number_format: str) -> Unit:
    """The heading wins over the text above it, and that over the title."""
    unit, sources = Unit(), []
    inside = re.findall(r"[(\[]([^()\[\]]*)[)\]]", column.heading)
    outside = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", column.heading)
    texts = [(text, True, column.heading) for text in inside]
    texts += [(outside, False, column.heading), (column.above, False, column.above)]
    texts += [(clause, False, clause) for clause in _clauses_about(role, caption)]
    for text, is_opaque, source in texts:
        if _add(unit, role, is_total, _tokens(text), is_opaque):
            sources.append(source.strip())
    if role in MONEY:
        unit.currencies = column.currencies | (set(_tokens(number_format)) & set(SIGNS))
        if len(unit.currencies) == 1 and not unit.money:
            unit.money = frozenset(unit.currencies)
            sources += unit.currencies
        elif unit.money & set(SIGNS):
            unit.currencies |= unit.money & set(SIGNS)
    unit.source = ", ".join(dict.fromkeys(sources))
    return unit


def _clauses_about(role: str, caption: str) -> Iterator[str]:
    """A clause that names no role is about those of the one before, or else about all."""
    about: tuple[str, ...] = ()
    for clause in re.split(r";|,(?!\d)|\band\b", caption):
        named = suggested_role(clause)
        if named in (*GOODS, *MONEY):
            about = MONEY if named == "cost" else (named,)
        is_money = not set(_tokens(clause)).isdisjoint(SIGNS)
        if role in (about or (MONEY if is_money else (role,))):
            # In a title, `1000 stores` and `next year` are no units.
            yield re.sub(
                r"(?i)(?<!in )\b1[\d,.]+|(?<!per )\b(hour|day|week|month|quarter|year)s?\b",
                "",
                clause,
            )


def _tokens(text: str) -> list[str]:
    def parted(code: re.Match[str]) -> str:
        scale, currency = code[1] or code[3], code[2] or code[4]
        return f"{'k' if scale in 'kKtT' else 'mn'} {currency}"

    text = SCALED_CODE.sub(parted, re.sub(r"(?i)\bp\.\s?a\b", " per year ", text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("/", " per ")
    tokens: list[str] = []
    for token in TOKEN.findall(re.sub(r"\bt(?=€)", "k", text)):
        singular = token.removesuffix("s") if len(token) > 2 else token
        if tokens[-1:] == ["per"]:
            singular = AFTER_PER.get(singular, singular)
        tokens += SYMBOLS.get(singular, singular).split() if not token[0].isdigit() else [token]
    return tokens


def _add(unit: Unit, role: str, is_total: bool, tokens: list[str], is_opaque: bool) -> bool:
    """Fill in what the unit does not have yet. Returns whether there was anything."""
    amount = "goods" if role in GOODS else "money"
    symbols: dict[str, set[str]] = {"money": set(), "goods": set(), "period": set()}
    scales, slot = dict[str, Fraction](), amount
    for token in tokens:
        is_known = (
            token in SIGNS
            if slot == "money"
            else token in (*MASSES, *VOLUMES) and token not in "gl"
        )
        if token == "per":
            slot = "period" if is_total else "goods"
        elif token in PERIODS:
            symbols["period"].add(token)
        elif scale := _scale(
            token, slot == "money" and (is_opaque or not set(tokens).isdisjoint(SIGNS))
        ):
            scales[slot] = scale
        elif token in DISTANCES and slot != amount:
            symbols["goods"].add(token)
        elif (
            token in REMARKS.split()
            or token.isdigit()
            or (slot != amount and token in ("unit", "period"))
        ):
            continue
        elif is_opaque or is_known or slot != amount:
            symbols[slot].add(token)
    if not is_total:
        symbols["period"].clear()
    news = {
        name: frozenset(each) for name, each in symbols.items() if each and not getattr(unit, name)
    }
    factors = {f"{name}_scale": each for name, each in scales.items() if name != "period"}
    factors = {name: each for name, each in factors.items() if getattr(unit, name) == 1}
    vars(unit).update(news | factors)
    return bool(news or factors)


def _scale(token: str, is_money: bool) -> Fraction | None:
    if power := re.fullmatch(r"(?:1e|10\^)(\d)", token):
        return Fraction(10) ** int(power[1])
    if re.fullmatch(r"1[0,.' ]*00|'?000s?", token):
        return Fraction(10) ** token.count("0")
    words = SCALES | SCALES_OF_MONEY if is_money else SCALES
    return next((scale for listed, scale in words.items() if token in listed.split()), None)

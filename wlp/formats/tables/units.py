"""The units in headings. They are never converted, but those that disagree get a note."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from wlp.errors import note, shorten
from wlp.formats.tables.options import TableOptions
from wlp.support.wording import either, option

CURRENCY = "(?:[$€£¥]|eur|usd|gbp|jpy|cny|chf|sek|nok|dkk|pln|inr)"
MULTIPLES = {
    "billions?|bn|mrd": 10**9,
    "crores?": 10**7,
    "millions?|mio|mill?|mln|mn|mm": 10**6,
    "lakhs?": 10**5,
    "thousands?|tsd|k|(?<![0-9][,.' ])000s?": 1000,
    "hundreds?": 100,
}
OF_MONEY: dict[str, int | Fraction] = {
    f"b{CURRENCY}|b": 10**9,
    f"mm?{CURRENCY}|{CURRENCY}m|m": 10**6,
    f"[kt]{CURRENCY}|{CURRENCY}k": 1000,
    "(?:euro)?cents?|ct|pence": Fraction(1, 100),
}
POWER = re.compile(r"(?<![\d.,])(?:1([0,.' ]*00)(?![\d.,])|(?:1e|10\^)(\d)(?!\d))")
MASSES = {  # in kg
    "kt|kilotonn?e?s?": Fraction(10**6),
    "t|mt|tonn?e?s?": Fraction(1000),
    "kgs?|kilos?|kilograms?": Fraction(1),
    "lbs?": Fraction("0.45359237"),
    "g|grams?": Fraction(1, 1000),
}
VOLUMES = {"m3|m³|cbm": Fraction(1000), "hl": Fraction(100), "l|lit(?:re|er)s?": Fraction(1)}
PERIODS = {  # in days
    r"hours?|hourly|hr|per h": Fraction(1, 24),
    r"days?|daily|per d": Fraction(1),
    r"weeks?|weekly|wk|per w": Fraction(7),
    r"months?|monthly|mth|mo": Fraction(365, 12),
    r"quarters?|quarterly|qtr": Fraction(365, 4),
    r"years?|yearly|annual(?:ly|i[sz]ed)?|annum|yr|per [ay]|p\.? ?a": Fraction(365),
}
ROUGHLY = 1.9  # a year may have 250 working days, but no two units are this close
GOODS, MONEY = ("demand", "capacity"), ("cost", "handling_cost", "penalty", "fixed_cost")


def note_units(headed: Mapping[str, str], options: TableOptions) -> None:
    """`headed` has each role's heading. Columns that the user replaces are settled."""
    settled = options.overrides.columns
    texts = {r: _plain(headed[r]) for r in (*GOODS, *MONEY) if r in headed and r not in settled}
    if options.rate is not None:
        texts["cost"] = ""
    totals = (*GOODS, "fixed_cost", *["cost"] * options.whole_demand_costs)
    demand = texts.get("demand")

    def in_units_of_demand(text: str) -> Fraction:
        return Fraction(1) if demand is None else _ratio(text, demand.partition(" per ")[0])

    factors = {}
    for role, text in texts.items():
        amount, _, per = text.partition(" per ")
        if role in GOODS:
            factors[role] = in_units_of_demand(amount)
        else:
            factors[role] = _multiple(amount, MULTIPLES | OF_MONEY)
            factors[role] /= in_units_of_demand(per) if per and role not in totals else 1
    periods = {r: days for r in totals if (days := _find(texts.get(r, ""), PERIODS))}
    for role, days in periods.items():
        factors[role] *= next(iter(periods.values())) / days
    if _agree(factors, {}, totals) or _agree(factors, _scales(options), totals):
        return
    # Money in thousands is as good as any, if all of it is.
    if len({factors[role] for role in MONEY if role in factors}) == 1:
        factors = {role: factor for role, factor in factors.items() if role in GOODS}
    scale = {role: either(_written(f), "") or float(f) for role, f in factors.items() if f != 1}
    units = MULTIPLES | MASSES | VOLUMES | PERIODS
    quoted = [shorten(headed[r], 60) for r in texts if r in scale or _find(texts[r], units)]
    note(
        f"the columns differ in scale or period ({', '.join(quoted)}), but their numbers were "
        f"taken as they stand; convert them, for example with {option('scale', scale)}"
    )


def _scales(options: TableOptions) -> dict[str, float]:
    given = options.overrides.scales
    return given | ({"cost": given.get("distance", 1)} if options.rate is not None else {})


def _agree(
    needed: Mapping[str, Fraction], scales: Mapping[str, float], totals: Collection[str]
) -> bool:
    """Whether the columns, so scaled, have about the same units."""
    sizes = {role: scales.get(role, 1) / float(factor) for role, factor in needed.items()}
    sizes |= {role: sizes[role] * scales.get("demand", 1) for role in sizes if role not in totals}
    groups = ([sizes[role] for role in group if role in sizes] for group in (GOODS, MONEY))
    return all(max(group) < ROUGHLY * min(group) for group in groups if group)


def _written(factor: Fraction) -> str:
    return str(factor) if min(factor.as_integer_ratio()) < 1000 else f"{float(factor):.6g}"


def _plain(heading: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold().replace("/", " per ")
    return f" {' '.join(re.sub(r'[][()_]', ' ', words).split())} "


def _ratio(text: str, other: str) -> Fraction:
    """How many of the other's units of goods make one of the text's."""
    ratio = _multiple(text, MULTIPLES) / _multiple(other, MULTIPLES)
    for units in MASSES, VOLUMES:
        if (first := _find(text, units)) and (second := _find(other, units)):
            ratio *= first / second
    return ratio


def _multiple(text: str, words: Mapping[str, int | Fraction]) -> Fraction:
    if power := POWER.search(text):
        return Fraction(10) ** (power[1].count("0") if power[1] else int(power[2]))
    return _find(text, words) or Fraction(1)


def _find(text: str, words: Mapping[str, int | Fraction]) -> Fraction | None:
    found = (word for word in words if re.search(rf"(?<![^\W_])(?:{word})(?![^\W_])", text))
    return next((Fraction(words[word]) for word in found), None)

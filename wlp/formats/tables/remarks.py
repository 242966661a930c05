"""Notes on what tables hold beside the data that are read."""

import re
from collections.abc import Iterable

from wlp.errors import note, shorten
from wlp.formats.tables.cells import as_name, column_letters, heading, mostly_numeric
from wlp.formats.tables.sheet import Sheet
from wlp.support.wording import option

DESCRIPTIVE = re.compile(
    r".*(address|street|city|town|zip|postcode|postalcode|county|country|province|region|phone"
    r"|mail|contact|manager|description|comment|remark|note|reason|name|label|url)s?\d?"
)
SHOWN_VALUES = 3
CURRENCY_CODES = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥"}
CURRENCIES = re.compile(r"[$€£¥]|(?<![A-Z])(?:USD|EUR|GBP|JPY|CNY|CHF|SEK|NOK|DKK|PLN|INR)\b")


def note_unused(sheet: Sheet, header: int, used: Iterable[int]) -> None:
    """Name the other columns, since any of them may hold a cost or a rule."""
    numbers, descriptive = [], []
    for column, cells in sheet.unused_columns(header, used).items():
        name = sheet.name(header, column)
        title = shorten(name) if name else f"column {column_letters(column)}"
        if mostly_numeric(cells):
            numbers.append(title)
        elif DESCRIPTIVE.fullmatch(heading(name)) or not cells:
            descriptive.append(title)
        else:
            values = list(dict.fromkeys(map(as_name, cells)))
            shown = [shorten(value, 20) for value in values[:SHOWN_VALUES]]
            note(
                f"{sheet.title}: the text under {title} ({', '.join(shown)}"
                f"{', ...' * (len(values) > SHOWN_VALUES)}) is not used, and sets no rule "
                f"(see {option('columns')})"
            )
    if numbers:
        note(
            f"{sheet.title}: the numbers under {', '.join(numbers)} are not used "
            f"(see {option('columns')})"
        )
    if descriptive:
        note(f"{sheet.title}: not used: {', '.join(descriptive)}")


def find_currencies(sheet: Sheet, header: int, columns: Iterable[int]) -> None:
    """Add what the headings and the formats of these columns of money say to the sheet's own."""
    for column in columns:
        for text in sheet.name(header, column).upper(), sheet.formats.get(column, ""):
            sheet.currencies.update(CURRENCY_CODES.get(c, c) for c in CURRENCIES.findall(text))


def note_currencies(sheets: Iterable[Sheet]) -> None:
    places = {sign: sheet.title for sheet in sheets for sign in sorted(sheet.currencies)}
    if len(places) > 1:
        listed = ", ".join(f"{sign} in {title}" for sign, title in places.items())
        note(f"found different currencies ({listed}); all amounts were taken to be in the same")

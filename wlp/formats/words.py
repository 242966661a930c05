"""The words by which tables and columns are known."""

import functools
import re

from wlp.formats.decode.collection import EXTENSION
from wlp.model.columns import COLUMNS, roles_of

# The usual titles and headings, without case, spacing and punctuation. These need no flag.
TITLES = {
    "warehouses": ("warehouses", "warehouse", "facilities"),
    "stores": ("stores", "store", "customers"),
    "costs": ("costs", "cost", "supplycost", "supplycosts"),
    "incompatible": ("incompatible", "incompatibles", "incompatibilities", "incompatiblepairs"),
    "distances": ("distances", "distance"),
    "places": ("places", "locations"),
    "plants": ("plantswlp", "plants", "plant"),
    "inbound": ("inbound", "inboundcost", "inboundcosts", "inbounddistances"),
}
HEADINGS = {
    "warehouse": ("warehouse", "warehousename", "facility"),
    "store": ("store", "storename", "customer"),
    **{role: column.headings or (f"{role} (wlp)",) for role, column in COLUMNS.items()},
    "x": ("x",),
    "y": ("y",),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
    "scenario": (),  # only if the user names it
    "plant": ("plant", "plantname", "factory"),
    "unit_cost": ("unitcost", "productioncost", "costperunit"),
    "inbound_cost": ("inboundcost", "cost", "unitcost"),
}
SHEET = "shipments"  # of a plan's workbook
OUR_RATE = "cost_per_distance (wlp)"
OUR_PLANTS = "plants_wlp"  # the title that wlp writes

# The columns that each table must have, with its names first; and those that it may have.
COORDINATES = ("x", "y", "longitude", "latitude")
OF_WAREHOUSES, OF_STORES = roles_of("warehouse"), roles_of("store")
REQUIRED = {
    "warehouses": ("warehouse",),
    "stores": ("store", "demand"),
    "places": ("store", "demand"),
    "plants": ("plant",),
    "costs": ("store", "warehouse", "cost"),
    "distances": ("store", "warehouse", "distance"),
    "inbound": ("warehouse", "plant", "inbound_cost"),
}
OPTIONAL = {
    "warehouses": (*OF_WAREHOUSES, *COORDINATES),
    "stores": (*COORDINATES, *OF_STORES),
    "places": (*OF_WAREHOUSES, *COORDINATES, *OF_STORES),
    "plants": ("capacity", "unit_cost", "written_rate", *COORDINATES),
}
SITES, LANES = ("warehouses", "stores"), ("costs", "distances")
# A column of the sites may stand in a table of its own, which then goes by the column's role.
TABLE_ROLES = (*TITLES, *OPTIONAL["places"])

# What the ends of a lane may be called, and further headings where they can mean nothing else.
ENDS = {
    "warehouse": ("warehouse", "facility", "facilities", "depot", "dc", "supplier", "plant"),
    "store": ("store", "customer", "client", "shop", "market", "outlet"),
}
FROM, TO = ("from", "origin", "source"), ("to", "destination", "dest")
_LANE_ENDS = {
    "warehouse": (*(way + word for way in FROM + TO for word in ENDS["warehouse"]), *FROM, *TO),
    "store": (*(way + word for way in FROM + TO for word in ENDS["store"]), *TO, *FROM),
}
DISTANCE_UNITS = ("km", "kilometres", "kilometers", "miles", "mi", "dist")
PLACE_WORDS = ("place", "location", "city", "town", "site")
LAST_RESORTS: dict[str, dict[str, tuple[str, ...]]] = {
    "costs": _LANE_ENDS,
    "distances": _LANE_ENDS | {"distance": DISTANCE_UNITS},
    "places": {"store": (*PLACE_WORDS, *HEADINGS["warehouse"])},
    "inbound": {"plant": FROM, "warehouse": TO, "distance": DISTANCE_UNITS},
}
# What the further rows and columns of a single sheet may be called, beside the usual headings.
MARGINS = {
    "capacity": re.compile(r"(.* )?capacit(y|ies)\b.*|(\w+ )?(supply|throughput|availab\w+)"),
    "fixed_cost": re.compile(r"(.* )?(fixed|opening|set ?up) (cost|charge)s?\b.*|(\w+ )?rent"),
    "demand": re.compile(r"(.* )?demands?\b.*|(\w+ )?(requirements?|required|orders)"),
}
TOTAL = re.compile(
    r"(grand\W*)?(totals?|sum|gesamt(summe)?|summe|totale|totaal|somme|suma|razem)(\W.*)?", re.I
)

# What is left unused is a doubt if it has one of these words. The first entry that fits counts.
TELLING_WORDS = {
    "rule": "budget radius constraint rule parameter setting single sole",
    "least": "min minimum least",
    "incompatible": "incompatible incompatibility conflict rival competitor pair apart",
    "penalty": "penalty shortage backorder stockout",
    "handling_cost": "handling variable processing",
    "fixed_cost": "fixed rent rental lease setup overhead capex opex investment fixkosten miete",
    "cost": "cost price fee charge rate tariff toll freight surcharge expense tax duty rebate "
    "discount kosten coste costo coût",
    "capacity": "capacity cap max maximum limit throughput supply kapazität capacidad capacité",
    "demand": "demand quantity qty requirement bedarf nachfrage demanda demande",
    "status": "status open closed close must required mandatory excluded exclude active inactive "
    "available allowed eligible enabled forbidden barred banned blocked locked",
    "supplier": "supplier tied tie",
    "site": "site",
    "plants": "plant factory mill inbound",
    "distances": "distance",
}
# With one of these, the words above mean something else, as in `cost centre`.
DISARMING_WORDS = "centre center best optimal optimum growth vacancy unemployment temperature"
# What only describes a site, even if it is a number.
DESCRIPTIVE_WORDS = """
    id objectid fid uid gid code no nr number index row key rank name label address street city town
    zip zipcode postcode postal plz county state country province district region area zone
    population pop inhabitant phone telephone fax mail email contact manager owner description
    comment remark note reason url year date built founded opened since elevation altitude
    x y lat latitude lon long lng longitude
"""
PLAN_WORDS = "plan today current baseline result solution assignment"


@functools.lru_cache(4096)
def heading(text: str) -> str:
    """A heading without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", text.casefold())


@functools.lru_cache(4096)
def squashed(text: str) -> str:
    """A heading without case, spacing or punctuation, unless that leaves nothing."""
    return re.sub(r"[\W_]", "", text.casefold()) or text


def stem(title: str) -> str:
    """A file's name or a sheet's title, without its extension."""
    return EXTENSION.sub("", title)


def words_of(text: str) -> set[str]:
    """Its whole words in lower case, and their singulars. `MaxOpen` has two."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    words = set(re.findall(r"[^\W\d_]+", parted))
    singulars = {re.sub(r"ies$", "y", word).removesuffix("s") for word in words}
    return words | singulars


def has_word(text: str, words: str) -> bool:
    return not words_of(text).isdisjoint(words.split())


def suggested_role(text: str) -> str | None:
    """The entry of `TELLING_WORDS` that a heading, a title or a field's name suggests."""
    if has_word(text, DISARMING_WORDS):
        return None
    for cost in "fixed_cost", "handling_cost":  # as in `fixedcost` and `opening cost`
        if heading(text) in HEADINGS[cost]:
            return cost
    role = next((role for role, words in TELLING_WORDS.items() if has_word(text, words)), None)
    is_rule = role == "capacity" and has_word(text, "distance km mile time open closed site store")
    return "rule" if is_rule and not has_word(text, "capacity") else role


def margin_role(label: str) -> str | None:
    words = " ".join(re.sub(r"\(.*\)|\[.*\]|[\W_]", " ", label.casefold()).split())
    return next((role for role, pattern in MARGINS.items() if pattern.fullmatch(words)), None)

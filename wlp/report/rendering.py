"""Self-contained HTML pages, from the templates beside this file."""

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial

from wlp.errors import InputError, needs_extra, shorten
from wlp.formats.tables.plans import measure
from wlp.model.instance import Instance
from wlp.model.rules import RULES, Rules
from wlp.report import figures
from wlp.version import __version__

FOLDED_ROWS = 60  # longer tables start folded
MAX_ROWS = 10_000  # of a table or a list; a browser would choke on a million
WIDE, NARROW = 9, 4.2  # inches of a plot, for a desk and for a phone


class Renderer:
    def __init__(self, feature: str, title: str, currency: str) -> None:
        with needs_extra(feature, "plot"):
            import jinja2
            import matplotlib  # noqa: F401

        if not isinstance(currency, str):
            raise InputError(f"currency: found {shorten(currency)}, expected text such as 'EUR'")
        self._title, self.currency = title, " ".join(currency.split())
        self._environment = jinja2.Environment(
            loader=jinja2.PackageLoader("wlp.report", "."),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
        )
        self._environment.filters |= {
            "figure": figures.figure,
            "goods": figures.goods,
            "money": partial(figures.money, currency=self.currency),
        }
        self._environment.globals |= {"folded_rows": FOLDED_ROWS, "max_rows": MAX_ROWS}

    def page(self, template: str, instance: Instance, **values: object) -> bytes:
        unit = " km" * (instance.geographic and instance.distances is None)
        text = self._environment.get_template(template).render(
            title=self._title,
            version=__version__,
            instance=instance,
            rules=_worded(instance.rules, unit) + _worded_limits(instance),
            unit=unit,
            measure=measure(instance) if instance.has_lengths else None,
            **values,
        )
        return text.encode(errors="replace")

    def picture(self, plot: Callable[..., object], height: float) -> tuple[str, str]:
        """A plot in both widths, as image addresses. As images, they cannot act on the page."""
        return _image(plot, WIDE, height), _image(plot, NARROW, min(height, 1.15 * NARROW))


def _worded(rules: Rules, unit: str) -> list[str]:
    given, texts = rules.given, []
    if rules.min_open is not None and rules.min_open == rules.max_open:
        del given["max_open"]
        texts.append(f"exactly {given.pop('min_open'):,} warehouses open")
    return texts + [
        RULES[name].wording.format(value=figures.figure(value), unit=unit)
        for name, value in given.items()
    ]


def _worded_limits(instance: Instance) -> list[str]:
    has_sizes = any(sizes[1:] for sizes in instance.sizes.values())
    return ["one size per site"] * has_sizes + [each.wording for each in instance._limited_sets()]


def _image(plot: Callable[..., object], width: float, height: float) -> str:
    from matplotlib import style
    from matplotlib.figure import Figure

    # A page looks the same whatever the user's matplotlibrc says. The browser draws the text, with
    # fonts for names that matplotlib's own would lack.
    with style.context(["default", {"svg.fonttype": "none"}]), warnings.catch_warnings():
        figure, content = Figure(figsize=(width, height), layout="constrained"), io.BytesIO()
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        plot(ax=figure.add_subplot())
        figure.savefig(content, format="svg", dpi=150, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(content.getvalue()).decode()}"

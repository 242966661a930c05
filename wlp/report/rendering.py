"""Self-contained HTML pages, from the templates beside this file."""

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial

from wlp.errors import InputError, needs_extra, shorten
from wlp.model.assumptions import assumptions, without_flags
from wlp.model.costs import title_of
from wlp.model.evaluation import measure
from wlp.model.instance import Instance
from wlp.report import figures
from wlp.support.wording import counted
from wlp.version import __version__

FOLDED_ROWS = 60  # longer tables start folded
MAX_NAMED = 6  # warehouses in a sentence
MAX_ROWS = 10_000  # of a table or a list; a browser would choke on a million
WIDE, NARROW = 9, 4.2  # inches of a plot, for a desk and for a phone


class Renderer:
    def __init__(self, feature: str, title: str, currency: str) -> None:
        with needs_extra(feature, "plot"):
            import jinja2
            import matplotlib  # noqa: F401

        if not isinstance(currency, str):
            raise InputError(f"currency: found {shorten(currency)}, expected text such as 'EUR'")
        self.title, self.currency = title, " ".join(currency.split())
        self._environment = jinja2.Environment(
            loader=jinja2.PackageLoader("wlp.report", "."),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
        )
        self._environment.filters |= {
            "figure": figures.figure,
            "counted": counted,
            "heading": title_of,
            "without_flags": without_flags,
            "goods": figures.goods,
            "money": partial(figures.money, currency=self.currency),
        }
        self._environment.globals |= {
            "folded_rows": FOLDED_ROWS,
            "max_rows": MAX_ROWS,
            "max_named": MAX_NAMED,
        }

    def page(self, template: str, instance: Instance, **values: object) -> bytes:
        unit = f" {instance.distance_unit}" if instance.distance_unit else ""
        text = self._environment.get_template(template).render(
            title=self.title,
            version=__version__,
            instance=instance,
            rules=instance._worded_rules(figures.figure),
            assumptions=assumptions(instance),
            unit=unit,
            catalogue=instance._catalogue,
            counts=counts_of(instance),
            measure=measure(instance) if instance.has_lengths else None,
            **values,
        )
        return text.encode(errors="replace")

    def picture(self, plot: Callable[..., object], height: float) -> tuple[str, str]:
        """A plot in both widths, as image addresses. As images, they cannot act on the page."""
        return _image(plot, WIDE, height), _image(plot, NARROW, min(height, 1.3 * NARROW))


def counts_of(instance: Instance) -> list[str]:
    catalogue = instance._catalogue
    counts = {catalogue.noun: catalogue.num_sites, "store": instance.num_stores}
    return [counted(count, noun) for noun, count in (counts | instance._counts()).items()]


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

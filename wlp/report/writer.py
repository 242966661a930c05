"""What the studies share: they are written as CSV, as a workbook or as a page."""

from collections.abc import Iterable, Iterator, Mapping

from wlp.formats.extensions import extension, note_other_format
from wlp.formats.plans.sheets import MAX_CELL, assumption_table
from wlp.formats.write.csv_files import spreadsheet_text
from wlp.formats.write.output import Output
from wlp.model.instance import Instance
from wlp.report.rendering import Renderer
from wlp.support.tables import Row

PAGES = (".html", ".htm")


class Writer:
    """Whatever would keep it from writing is refused when it is made, before the runs."""

    def __init__(self, instance: Instance, output: Output, title: str, currency: str) -> None:
        self.instance, suffix = instance, extension(output.path)
        note_other_format(
            output.path, "CSV", "name it .csv, .xlsx or .html", ".csv", ".xlsx", *PAGES
        )
        self.renderer = Renderer("A page", title, currency) if suffix in PAGES else None
        self.is_workbook = suffix == ".xlsx"
        if self.is_workbook:
            from wlp.formats.write.workbooks import check_names

            check_names(instance.warehouse_names or (), ".csv")

    def names(self, warehouses: Iterable[int]) -> str:
        names = "; ".join(map(self.instance.warehouse_label, warehouses))
        return f"{names[:MAX_CELL]}..." if self.is_workbook and names[MAX_CELL:] else names

    def table(
        self, title: str, rows: list[Row], before: Mapping[str, list[Row]] | None = None
    ) -> Iterator[bytes]:
        """Only a workbook has the sheets `before`, and the assumptions."""
        if not self.is_workbook:
            yield from spreadsheet_text(rows)
            return
        from wlp.formats.write.workbooks import workbook_bytes

        sheets = {**(before or {}), title: rows, **assumption_table(self.instance)}
        yield workbook_bytes(sheets, for_reading=True)

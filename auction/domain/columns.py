"""What a column of a result holds: its name, heading, unit and meaning. Every report formats a figure from these."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple


class Measure(Enum):
    """A kind of value: its unit, its decimal places in a table (least and most), and its format in a workbook."""

    TEXT = "", 0, 0, "@"  # also yes or no, and lists
    TIME = "", 0, 0, "yyyy-mm-dd hh:mm"  # ISO 8601 text, with its offset
    DAY = "", 0, 0, "yyyy-mm-dd"
    LABEL = "", 0, 0, "0"  # a number that names something, such as a year or a seed
    COUNT = "", 0, 0, "#,##0"
    NUMBER = "", 0, 6, "General"
    RATIO = "", 2, 2, "0.00"
    SHARE = "%", 1, 1, "0.0%"  # of one
    SECONDS = "s", 3, 3, "0.000"
    MW = "MW", 3, 3, "#,##0.000"
    MWH = "MWh", 3, 3, "#,##0.000"
    MW_YEARS = "MW-years", 1, 1, "#,##0.0"
    MONEY = "€", 2, 2, '"€"#,##0.00'
    STERLING = "£", 2, 2, '"£"#,##0.00'
    AMOUNT = "", 2, 2, "#,##0.00"  # whose currency is in another column
    LOCAL_MONEY = "own currency", 2, 2, "#,##0.00"
    CAPACITY_PRICE = "€/MW/year", 2, 2, '"€"#,##0.00'
    LOCAL_PRICE = "per MW/year", 2, 2, "#,##0.00"
    STERLING_PRICE = "£/MW/year", 2, 2, '"£"#,##0.00'
    ENERGY_PRICE = "€/MWh", 2, 2, '"€"#,##0.00'

    def __init__(self, unit: str, least_places: int, most_places: int, cell_format: str) -> None:
        self.unit = unit
        self.places = (least_places, most_places)
        self.most_places = most_places
        self.cell_format = cell_format

    @property
    def currency(self) -> str | None:
        """The currency of an amount, which may be rounded to millions. None for a price, or any other value."""
        return {Measure.MONEY: "EUR", Measure.STERLING: "GBP"}.get(self)

    @property
    def numeric(self) -> bool:
        """Whether its values are numbers."""
        return self not in (Measure.TEXT, Measure.TIME, Measure.DAY)


class Column(NamedTuple):
    """One column of a table."""

    name: str  # its key in JSON, CSV files and DataFrames
    heading: str  # without the unit
    measure: Measure = Measure.TEXT
    meaning: str = ""  # a sentence, where the heading is not enough
    signed: bool = False  # a change, which shows its plus sign
    summed: bool = False  # its table ends with a total
    words: Mapping[str, str] = {}  # what a reader sees in place of each code
    sorted_by: str = ""  # of figures that are held as text: the key under which each row has the number

    def change(self) -> Column:
        """The column that holds a difference in this one."""
        heading = f"Change in {self.heading[0].lower()}{self.heading[1:]}"
        return self._replace(name=f"{self.name}_change", heading=heading, signed=True)

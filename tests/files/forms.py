"""Tables written in the many ways that people save them. Nothing here uses the product's own writers."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from xml.sax.saxutils import escape, quoteattr
from zoneinfo import ZoneInfo

import xlsxwriter

from auction.files.tables.columns import Number

IRELAND = ZoneInfo("Europe/Dublin")
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
MARKS = ((".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"))  # decimal, thousands
ANSWERS = (("yes", "no"), ("Y", "N"), ("TRUE", "FALSE"), ("1", "0"), ("Yes", "No"), (True, False))
UNITS = {"MW": "MW", "MWh": "MWh", "EUR": "€", "EUR/MWh": "€/MWh", "EUR/MW/yr": "€/MW/yr", "years": "years"}


@dataclass
class Form:
    suffix: str
    delimiter: str
    encoding: str
    line_end: str
    marks: tuple[str, str]
    answers: tuple
    dates: str
    habits: set[str]

    @classmethod
    def drawn(cls, dice, suffixes=(".csv", ".csv", ".csv", ".xlsx", ".ods")):
        habits = "sep title gaps margin notes total footnote shuffle words units per-kw signs brackets spaces noise"
        delimiter = dice.choice(",;\t")
        form = cls(
            dice.choice(suffixes),
            delimiter,
            dice.choice(ENCODINGS),
            dice.choice(("\n", "\r\n", "\r")),
            dice.choice([marks for marks in MARKS if (delimiter, marks[1]) != (",", ".")]),  # there, 1.234 has a point
            dice.choice(ANSWERS),
            dice.choice(("iso", "offset", "utc", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "cells")),
            {habit for habit in [*habits.split(), "quotes", "as-text"] if dice.random() < 0.3},
        )
        if (form.encoding, form.line_end) == ("cp1252", "\r"):  # only a Mac ends lines so, and it writes Mac Roman
            form.line_end = "\r\n"
        return form

    @property
    def is_text(self):
        return self.suffix == ".csv" or "as-text" in self.habits

    def is_per_kw(self, column):
        return "per-kw" in self.habits and getattr(column.kind, "unit", "") == "EUR/MW/yr"

    def heading(self, column):
        text = column.name.replace("_", " ").title() if "words" in self.habits else column.name
        unit = UNITS.get(column.kind.unit) if isinstance(column.kind, Number) else None
        if self.is_per_kw(column):
            return f"{text} (per kW)" if column.kind.sterling else f"{text} (€/kW/yr)"
        return f"{text} ({unit})" if unit and "units" in self.habits else text

    def cell(self, column, value, sign="€"):
        if value is None:
            return ""
        if isinstance(value, bool):
            answer = self.answers[not value]
            return str(answer) if self.is_text else answer
        if isinstance(value, date):
            return self._moment(value)
        if isinstance(value, str):
            return f" {value.replace(' ', chr(0xA0))} " if "spaces" in self.habits else value
        number = Decimal(value) / (1000 if self.is_per_kw(column) else 1)
        if not self.is_text:
            return float(number) * (1 + 2**-52 * ("noise" in self.habits))
        point, thousands = self.marks
        text = f"{abs(number).normalize():,f}".translate({ord("."): point, ord(","): thousands})
        if "signs" in self.habits and "EUR" in column.kind.unit:
            text = f"{text} {sign}" if point == "," else f"{sign}{text}"
        return text if number >= 0 else f"({text})" if "brackets" in self.habits else f"-{text}"

    def _moment(self, value):
        is_time = isinstance(value, datetime)
        local = value.astimezone(IRELAND) if is_time else value
        if is_time and self.dates in ("offset", "utc"):
            return local.isoformat() if self.dates == "offset" else value.strftime("%Y-%m-%dT%H:%M:%SZ")
        local = local.replace(tzinfo=None) if is_time else local
        if self.dates == "cells" and not self.is_text:
            return local
        return local.strftime(self.dates + " %H:%M" * is_time) if "%" in self.dates else str(local)

    def rows(self, spec, records, dice):
        """Records of plain values, laid out as rows of cells."""
        columns = [column for column in spec.columns if column.name in records[0]]
        if "shuffle" in self.habits:
            dice.shuffle(columns)
        rows = [[self.heading(column) for column in columns]]
        for record in records:
            sign = "£" if record.get("currency") == "GBP" else "€"
            rows.append(
                [self.cell(c, record[c.name], sign if getattr(c.kind, "sterling", 0) else "€") for c in columns]
            )
        summed = [place for place, column in enumerate(columns) if place and "mw" in column.name]
        if "total" in self.habits and summed:
            total, column = ["Total"] + [""] * (len(columns) - 1), columns[summed[0]]
            total[summed[0]] = self.cell(column, sum(record[column.name] or 0 for record in records))
            rows.append(total)
        if "notes" in self.habits:
            rows = [
                [*rows[0], "Notes"],
                *([*row, dice.choice(("", 'see "A"; B, C', "two\nlines"))] for row in rows[1:]),
            ]
        if "gaps" in self.habits:
            rows.insert(dice.randint(1, len(rows)), [])
            rows.append([""] * len(rows[0]))
        if "title" in self.habits:
            rows[:0] = [["Dry run, second draft"], ["Prepared on", "3 March"], []]
        if "footnote" in self.habits:
            rows += [[], ["Source: our own estimates"]]
        return [["", *row] for row in rows] if "margin" in self.habits else rows

    def csv(self, rows):
        text = io.StringIO()
        text.write(f"sep={self.delimiter}{self.line_end}" * ("sep" in self.habits))
        for row in rows:
            line, quoting = io.StringIO(), csv.QUOTE_ALL if "quotes" in self.habits else csv.QUOTE_MINIMAL
            csv.writer(line, delimiter=self.delimiter, quoting=quoting).writerow(row)
            text.write(line.getvalue().removesuffix("\r\n") + self.line_end)
        return text.getvalue().encode(self.encoding)

    def save(self, place, sheets):
        """A folder of CSV files, or a workbook. Gives its path."""
        if self.suffix != ".csv":
            return {".xlsx": write_xlsx, ".ods": write_ods}[self.suffix](place.with_suffix(self.suffix), sheets)
        place.mkdir(exist_ok=True)
        for name, rows in sheets.items():
            (place / f"{name}.csv").write_bytes(self.csv(rows))
        return place


def write_xlsx(path, sheets, **options):
    """A cell may be (value, number format). Text that starts with = is a formula with no saved value."""
    with xlsxwriter.Workbook(path, {"in_memory": True, "default_date_format": "dd/mm/yyyy hh:mm", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                for column, cell in enumerate(row):
                    value, style = (
                        (cell[0], book.add_format({"num_format": cell[1]})) if type(cell) is tuple else (cell, None)
                    )
                    sheet.write(index, column, value, style)
    return path


def write_ods(path, sheets):
    """Text that starts with <table: is a cell's own XML."""
    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row or ['']))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content>{tables}</office:document-content>")
    return path


def _ods_cell(cell):
    start = "<table:table-cell office:value-type="
    if isinstance(cell, bool):
        return f'{start}"boolean" office:boolean-value="{str(cell).lower()}"/>'
    if isinstance(cell, date):
        return f'{start}"date" office:date-value="{cell.isoformat()}"/>'
    if not isinstance(cell, str):
        return f'{start}"float" office:value="{cell!r}"/>'
    if cell.startswith("<table:"):
        return cell
    return f'{start}"string"><text:p>{escape(cell)}</text:p></table:table-cell>' if cell else "<table:table-cell/>"


def rewrite(path, part, change):
    """Change the bytes of one part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path

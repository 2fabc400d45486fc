"""What every kind of result offers to reports and notebooks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Rows: TypeAlias = list[dict[str, Any]]  # JSON values only; times are ISO 8601 text


class Reportable(ABC):
    """A result. It knows nothing of how it is shown: `report/` finds its view by its `kind`."""

    kind: ClassVar[str]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""

    @abstractmethod
    def tables(self) -> dict[str, Rows]:
        """The tables that `--out` writes, by name, the main one first."""

    def other_files(self) -> dict[str, bytes]:
        """Whatever else `--out` writes, by its path within the folder."""
        return {}

    def figures(self) -> dict[str, Figure]:
        """The charts of the report page, as Plotly figures."""
        from auction.report.render.notebook import figures

        return figures(self)

    def _repr_html_(self) -> str:
        from auction.report.render.notebook import summary_html

        return summary_html(self)

"""What the results of comparisons share: they print as text, Markdown and LaTeX."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

_IN_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_IN_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}


def whole(value: float) -> str:
    return f"{value:,.0f}".replace("nan", "-")


def _latex(cell: str) -> str:
    if number := re.fullmatch(r"(\d\.\d+)e([-+]\d+)", cell):
        return rf"${number[1]} \times 10^{{{int(number[2])}}}$"
    text = re.sub(r"[\\~^<>|&%$#_{}]", lambda c: _IN_LATEX.get(c[0], rf"\{c[0]}"), cell.strip())
    # The rule or line break before a row would take these as its own arguments.
    return "{}" + text if text.startswith(("[", "*")) else text


class Table(ABC):
    _labels = 1  # how many columns are text

    @abstractmethod
    def to_records(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def _cells(self) -> list[list[str]]:
        """The titles, and then each row."""

    def _notes(self) -> list[str]:
        return []

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.to_records())

    def __len__(self) -> int:
        return len(self.to_records())

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        forms = [f"{'<' if j < self._labels else '>'}{width}" for j, width in enumerate(widths)]
        return "\n".join([*("  ".join(map(format, row, forms)) for row in rows), *self._notes()])

    def to_markdown(self) -> str:
        """The table as Markdown.

        Returns
        -------
        str

        Examples
        --------
        >>> model = nbkf.Model(F=1, H=1, Q=1, R=1)
        >>> study = nbkf.monte_carlo(model, 0, 1, {"kf": nbkf.Filter(model, 0, 1)}, 3, 2)
        >>> study.to_markdown().startswith("| filter |")
        True
        """
        titles, *rows = ([re.sub(r"[|\\*_<`]", r"\\\g<0>", c) for c in r] for r in self._cells())
        rule = ["---" if j < self._labels else "--:" for j in range(len(titles))]
        table = "\n".join(f"| {' | '.join(row)} |" for row in (titles, rule, *rows))
        return "\n\n".join([table, *self._notes()])

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def to_latex(self) -> str:
        """The table as LaTeX, with the rules of its booktabs package.

        Returns
        -------
        str

        Examples
        --------
        >>> model = nbkf.Model(F=1, H=1, Q=1, R=1)
        >>> study = nbkf.monte_carlo(model, 0, 1, {"kf": nbkf.Filter(model, 0, 1)}, 3, 2)
        >>> "toprule" in study.to_latex()
        True
        """
        cells = self._cells()
        titles, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in cells)
        columns = ("l" * self._labels).ljust(len(cells[0]), "r")
        lines = [r"\toprule", titles, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
        notes = (f"% {' '.join(note.split())}" for note in self._notes())
        return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *lines, *notes])

"""A comparison's tables in LaTeX."""

import math
import re
from collections.abc import Iterable, Sequence

from atmo.campaign.comparison.analysis import Analysis
from atmo.campaign.comparison.tables import FORMAT, InstanceTable, Spread, config_table, test_table
from atmo.report.markup import figure_text

_TEX = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "–": "--", "[": "{[}", "*": "{*}"}
_TEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_TEX |= {"±": r"$\pm$"}


def tests_latex(analysis: Analysis) -> str:
    tables = []
    for contest in analysis.contests:
        subject = f"{contest.measure.title} on {len(contest.scores)} instances"
        tables.append(
            _latex_table(
                f"{subject}. A failed run {contest.measure.penalty}.", *config_table(analysis, contest)
            )
        )
        if contest.pairs:
            header, rows = test_table(contest)
            caption = (
                f"{subject}: Wilcoxon signed-rank tests, Hodges–Lehmann differences, rank-biserial effects."
            )
            tables.append(_latex_table(caption, header[:-1], [row[:-1] for row in rows]))
    return "\n".join([f"% {FORMAT}. Needs \\usepackage{{booktabs}}.", *tables])


def instances_latex(configs: Sequence[str], tables: Iterable[InstanceTable]) -> str:
    """The tables may run over several pages."""
    lines = [f"% {FORMAT}. Needs \\usepackage{{booktabs,longtable}}."]
    header = [r"    \toprule", _line(map(_latex, ["Instance", *configs])), r"    \midrule"]
    for table in tables:
        caption = _latex(f"{table.title}. {table.explanation} The best of a row is bold.")
        lines += [
            *(r"{\footnotesize", rf"  \begin{{longtable}}{{l{'r' * len(configs)}}}"),
            *(rf"    \caption{{{caption}}} \\", *header, r"    \endfirsthead", *header, r"    \endhead"),
            *(_line([_latex(instance), *map(_spread, cells)]) for instance, cells in table.rows.items()),
            *(r"    \bottomrule", r"  \end{longtable}", "}\n"),
        ]
    return "\n".join(lines)


def _spread(cell: Spread) -> str:
    mean = rf"\mathbf{{{cell.mean}}}" if cell.is_best else cell.mean
    values = r" \pm ".join(filter(None, [mean, cell.deviation])).replace(",", "{,}")
    return (f"${values}$" if values else "--") + (f" ({cell.share})" if cell.share else "")


def _line(texts: Iterable[str]) -> str:
    return "    " + " & ".join(texts) + r" \\"


def _latex_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str | float]]) -> str:
    def line(cells: Sequence[str | float]) -> str:
        return _line(_latex(cell) if isinstance(cell, str) else _latex_number(cell) for cell in cells)

    columns = "".join("l" if isinstance(cell, str) else "r" for cell in rows[0])
    return "\n".join(
        [
            *(r"\begin{table}", r"  \centering\footnotesize", rf"  \caption{{{_latex(caption)}}}"),
            *(rf"  \begin{{tabular}}{{{columns}}}", r"    \toprule", line(header), r"    \midrule"),
            *map(line, rows),
            *(r"    \bottomrule", r"  \end{tabular}", "\\end{table}\n"),
        ]
    )


def _latex(text: str) -> str:
    return re.sub(
        r"[\\^~<>|–±[*&%$#_{}]", lambda sign: _TEX.get(sign[0], "\\" + sign[0]), " ".join(text.split())
    )


def _latex_number(value: float) -> str:
    if not math.isfinite(value):
        return "--"
    return (
        "$" + re.sub(r"e(-?)\+?0*(\d+)", r" \\times 10^{\1\2}", figure_text(value)).replace(",", "{,}") + "$"
    )

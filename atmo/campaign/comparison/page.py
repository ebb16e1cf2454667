"""A comparison as one offline page."""

from collections.abc import Iterator, Sequence

from atmo.campaign.comparison import words
from atmo.campaign.comparison.analysis import Analysis, Contest
from atmo.campaign.comparison.plots import Plot
from atmo.campaign.comparison.tables import InstanceTable, Spread, config_table, effort_table, test_table
from atmo.report import markup
from atmo.report.assembly import assemble_page
from atmo.report.markup import paragraph, picture, section, table

_LISTED_FAILURES = 200
_SAME_INSTANCES = (
    "The means in a row are over the same instances: those on which every configuration that reports the"
    " figure has a value."
)


def render_comparison(analysis: Analysis, plots: Sequence[Plot], by_instance: Sequence[InstanceTable]) -> str:
    parts = [
        markup.heading(analysis.plan.name, words.scope(analysis)),
        *_sections(analysis, plots, by_instance),
    ]
    return assemble_page(title=analysis.plan.name, body="\n".join(parts), styles=[markup.STYLE])


def _sections(
    analysis: Analysis, plots: Sequence[Plot], by_instance: Sequence[InstanceTable]
) -> Iterator[str]:
    if caveats := words.caveats(analysis):
        yield section("Read with care", *map(paragraph, caveats), alarm=True)
    changes = table(["Configuration", "Solver", "Changes"], analysis.design.changes())
    yield section("What was compared", *map(paragraph, words.conditions(analysis)), changes)
    for contest in analysis.contests:
        yield _contest(analysis, contest)
    yield section("Plots", *(paragraph(plot.caption) + picture(plot.svg, plot.caption) for plot in plots))
    for one in by_instance:
        cells = ([instance, *map(_spread, row)] for instance, row in one.rows.items())
        grid = table(["Instance", *analysis.plan.configs], cells)
        yield section(one.title, paragraph(one.explanation, quiet=True), grid)
    effort = table(*effort_table(analysis))
    yield section("Effort, and the solvers' own figures", paragraph(_SAME_INSTANCES, quiet=True), effort)
    if len(failures := analysis.failures.head(_LISTED_FAILURES)):
        rows = [[run.instance, run.config, str(run.seed), run.error] for run in failures.itertuples()]
        rest = paragraph("runs.parquet lists them all.", quiet=True)
        yield section("Failed runs", table(["Instance", "Configuration", "Seed", "Cause"], rows), rest)


def _contest(analysis: Analysis, contest: Contest) -> str:
    parts = [paragraph(words.conclusion(contest)), paragraph(words.meaning(contest.measure), quiet=True)]
    parts.append(table(*config_table(analysis, contest)))
    if contest.pairs:
        parts += [
            paragraph(words.ranking(contest)),
            table(*test_table(contest)),
            paragraph(words.METHOD, quiet=True),
        ]
    return section(contest.measure.title, *parts)


def _spread(cell: Spread) -> str:
    values = " ± ".join(filter(None, [cell.mean, cell.deviation])) or "–"
    return f"{values} ({cell.share})" if cell.share else values

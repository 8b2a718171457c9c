"""Put the pages together as a `Result`."""

from __future__ import annotations

from dataclasses import replace

from hydrodesk.core.numbers import number_text
from hydrodesk.core.progress import Progress
from hydrodesk.core.result import Result
from hydrodesk.studies.water_values.model import Model
from hydrodesk.studies.water_values.replay import Replay
from hydrodesk.studies.water_values.report.breaches import limits_page
from hydrodesk.studies.water_values.report.history import offered_series, replay_page
from hydrodesk.studies.water_values.report.method import bound_figure, convergence_page, prices_page, solver_page
from hydrodesk.studies.water_values.report.operation import operation_page
from hydrodesk.studies.water_values.report.parts import Page, money_text
from hydrodesk.studies.water_values.report.schematic import schematic_page
from hydrodesk.studies.water_values.report.values import today_page, values_page
from hydrodesk.studies.water_values.simulation import Simulation
from hydrodesk.studies.water_values.solving import Solution
from hydrodesk.studies.water_values.training import Check
from hydrodesk.studies.water_values.value_table import ValueTable, today


def _joined(*pages: Page) -> Result:
    return Result(
        answer=" ".join(sentence for page in pages for sentence in page.sentences),
        figures=tuple(figure for page in pages for figure in page.figures),
        tables=tuple(table for page in pages for table in page.tables),
        charts=tuple(chart for page in pages for chart in page.charts),
        warnings=tuple(warning for page in pages for warning in page.warnings),
    )


def interim_result(model: Model, checks: list[Check]) -> Result:
    """While solving: the scheme, and the bound and gap so far."""
    head = Page(["Solving this scheme."])
    if checks:
        iteration, bound, gap_pct, _ = checks[-1]
        so_far = f"the bound is {money_text(model.sign * bound)} and the gap {number_text(gap_pct, 2)} %"
        head = Page(
            [f"After {iteration:,} iterations {so_far}. Stop keeps what has been found."], [bound_figure(model, bound)]
        )
    return _joined(head, convergence_page(model, checks), schematic_page(model.scheme), prices_page(model))


def final_result(
    solution: Solution,
    table: ValueTable,
    simulation: Simulation,
    replay: Replay | None,
    unlimited: Simulation | None,
    progress: Progress,
) -> Result:
    progress.update(1, "Writing the result")
    model, (bound, water) = simulation.model, today(solution.policy)
    result = _joined(
        today_page(model, water),
        values_page(model, table),
        operation_page(simulation),
        replay_page(model, replay),
        limits_page(simulation, unlimited, solution.checks[-1].gap_pct if solution.checks else 0.0),
        schematic_page(model.scheme),
        prices_page(model),
        solver_page(solution, bound, simulation),
        Page(warnings=list(model.warnings)),
    )
    return replace(result, series=tuple(offered_series(simulation, replay)), state=solution.state())

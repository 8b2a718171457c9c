"""What the policy does on simulated paths: fans, totals by plant, breaches of limits and the cost of a flow series."""

from __future__ import annotations

import numpy as np

from hydrodesk.core.charts import Axis, Chart, Layer
from hydrodesk.core.numbers import number_text
from hydrodesk.core.result import Column, Figure, Table
from hydrodesk.core.units import MONEY
from hydrodesk.studies.water_values.foresight import hard_limits
from hydrodesk.studies.water_values.formulation import SHORTAGE, THERMAL, UNCOVERED
from hydrodesk.studies.water_values.model import Model
from hydrodesk.studies.water_values.report.parts import (
    MILLIONS,
    Page,
    money_text,
    money_word,
    rate_text,
    reservoir_names,
    stage_axis,
    stage_columns,
)
from hydrodesk.studies.water_values.simulation import Simulation, half_width

SECTION, LIMITS = "Operation", "Limits"
_PERCENTILES = (5, 25, 50, 75, 95)


def generation_gwh(model: Model, energy_mwh: np.ndarray) -> np.ndarray:
    """From energy by arc. What pumps draw is not taken off."""
    return energy_mwh @ np.array([arc.kind == "plant" for arc in model.scheme.arcs]) / 1e3


def operation_page(simulation: Simulation) -> Page:
    model, run = simulation.model, simulation.run
    timeline, word = model.timeline, money_word(model)
    shown = min(len(run.cost), max(len(timeline), 2 * timeline.per_year))
    generation, spill = generation_gwh(model, run.energy), run.flows @ [arc.spills for arc in model.scheme.arcs]
    fans = [
        ("storage", f"Storage at the end of each {timeline.word}", "hm³", run.storages),
        ("generation", "Generation", "GWh", generation),
        ("spill", "Spill", "hm³", spill),
        (word, word.capitalize(), MILLIONS, run.money / 1e6),
    ]
    if model.system:
        fans.append(("thermal", "Thermal output", "GWh", run.supply[..., THERMAL] / 1e3))
        fans.append(("shortage", "Shortage", "GWh", run.supply[..., SHORTAGE] / 1e3))
    page = Page()
    for key, title, unit, values in fans:
        page.tables.append(_fan(model, key, title, unit, values[:shown]))
        layers = (
            Layer("band", key, "stage", "p5", "p95", "5 to 95 %", colour=5),
            Layer("band", key, "stage", "p25", "p75", "25 to 75 %", colour=0),
            Layer("line", key, "stage", "p50", label="Median", colour=0),
            Layer("dashed", key, "stage", "mean", label="Mean", colour=1),
        )
        axis = Axis(title.split(" at ")[0], unit if key == "storage" else f"{unit} a {timeline.word}")
        facet = "reservoir" * (key == "storage")
        note = f"Over {run.cost.shape[1]:,} simulated paths from today's storage."
        page.charts.append(Chart(key, title, stage_axis(model), axis, layers, SECTION, facet, note=note))
    page.tables.insert(0, _by_arc(simulation))
    rate, energy, money = rate_text(model), simulation.usual(generation).mean(), simulation.usual(run.money).mean()
    page.figures = [
        Figure("generation_gwh", f"Generation {rate}", energy, "GWh"),
        Figure("money_millions", f"{word.capitalize()} {rate}", money / 1e6, MILLIONS),
    ]
    outcome = "and meeting demand costs" if model.system else "and earns"
    page.sentences = [
        f"Run this way, the scheme makes {number_text(energy, 3)} GWh {outcome} {money_text(money)} {rate}."
    ]
    return page


def _fan(model: Model, key: str, title: str, unit: str, values: np.ndarray) -> Table:
    """Percentiles of (step, path) values, or of (step, path, reservoir) ones."""
    steps, names = np.arange(len(values)), []
    if values.ndim == 3:
        names = [Column("reservoir", "Reservoir", np.repeat(reservoir_names(model), len(steps)))]
        steps, values = np.tile(steps, values.shape[2]), values.transpose(2, 0, 1).reshape(-1, values.shape[1])
    values = np.where(np.abs(values) < 1e-9 * max(np.abs(values).max(), 1), 0.0, values)
    spread = zip(_PERCENTILES, np.percentile(values, _PERCENTILES, axis=1), strict=True)
    columns = [Column(f"p{share}", f"P{share}", row, unit) for share, row in spread]
    mean = Column("mean", "Mean", values.mean(axis=1), unit)
    return Table(key, title, (*names, *stage_columns(model, steps), mean, *columns), SECTION)


def _by_arc(simulation: Simulation) -> Table:
    arcs, run, rate = simulation.model.scheme.arcs, simulation.run, rate_text(simulation.model)
    energy = np.where([arc.machine is not None for arc in arcs], simulation.usual(run.energy).mean(axis=0), np.nan)
    columns = (
        Column("name", "Name", [arc.name for arc in arcs]),
        Column("kind", "Kind", [arc.kind for arc in arcs]),
        Column("water_hm3", f"Water {rate}", simulation.usual(run.flows).mean(axis=0).round(9) + 0.0, "hm³"),
        Column("energy_gwh", f"Energy {rate}", energy / 1e3, "GWh"),
    )
    return Table("flows", "Where the water goes", columns, SECTION, "Means over the simulated paths.")


def limits_page(simulation: Simulation, unlimited: Simulation | None) -> Page:
    model, run, page = simulation.model, simulation.run, Page()
    missed, hard = simulation.by_cycle(run.breaches) > model.trace_hm3, hard_limits(model)
    span = "years" if rate_text(model) == "a year" and len(model.timeline) == model.timeline.per_year else "paths"
    share = missed.any(axis=1).mean(axis=(0, 1)) if span == "years" else missed.any(axis=(0, 1)).mean(axis=0)
    by_stage = missed.mean(axis=(0, 2))
    volume = simulation.usual(run.breaches * missed.reshape(run.breaches.shape)).mean(axis=0)
    rows = []
    for number, limit in enumerate(model.scheme.limits):
        worst = model.timeline.label(int(by_stage[:, number].argmax())) if share[number] else ""
        rows.append(
            (limit.name, "Hard" if hard[:, number].any() else "Soft", 100 * share[number], volume[number], worst)
        )
        told = f"{limit.name} is missed in {number_text(100 * share[number], 2)} % of simulated {span}, most often in {worst}"
        if (by_stage * hard)[:, number].any():
            page.warnings.append(
                f"{told}, although it is a hard limit. The policy guards against this at a very high penalty, which "
                "inflates the water values and the bound. Ease the limit, or give it a realistic penalty."
            )
        elif share[number]:
            page.warnings.append(f"{told}.")
    uncovered = simulation.by_cycle(run.supply[..., UNCOVERED]) > model.trace_hm3 * model.mwh_per_hm3
    if uncovered.any():
        when = model.timeline.label(int(uncovered.mean(axis=(0, 2)).argmax()))
        page.warnings.append(
            f"On some paths supply cannot match demand, most often in {when}. This is charged a very high penalty, "
            "which inflates the water values and the bound. Add a shortage tier with a realistic cost."
        )
    if any(row.series and row.kind.endswith("flow") for row in model.inputs.limits):
        _add_series_cost(page, simulation, unlimited)
    if rows:
        headings = [("limit", "Limit"), ("kind", "Kind"), ("missed_pct", f"{span.capitalize()} with a breach", "%")]
        headings += [("missed_hm3", f"Mean breach {rate_text(model)}", "hm³"), ("worst", "Most often in")]
        note = f"A breach of a storage limit is counted again in each {model.timeline.word} that it lasts."
        page.tables.append(
            Table.from_rows("breaches", "Limits and breaches", headings, rows, section=LIMITS, note=note)
        )
        _add_breach_chart(page, model, by_stage)
    return page


def _add_breach_chart(page: Page, model: Model, by_stage: np.ndarray) -> None:
    if not (numbers := np.flatnonzero(by_stage.any(axis=0))).size:
        return
    names = np.array([model.scheme.limits[number].name for number in numbers])
    columns = (
        Column("limit", "Limit", np.repeat(names, len(by_stage))),
        Column("stage", "Stage", np.tile(np.arange(len(by_stage)) + 1, len(names))),
        Column("missed_pct", "Paths with a breach", 100 * by_stage[:, numbers].T.ravel(), "%"),
    )
    page.tables.append(Table("breaches_by_stage", "Breaches by stage", columns, chart_only=True))
    layer, axis = (
        Layer("line", "breaches_by_stage", "stage", "missed_pct", by="limit"),
        Axis("Paths with a breach", "%"),
    )
    page.charts.append(Chart("breaches", "When limits are missed", stage_axis(model), axis, (layer,), LIMITS))


def _add_series_cost(page: Page, limited: Simulation, free: Simulation | None) -> None:
    if free is None:
        page.warnings.append("The run was stopped before the cost of the flow series was found. Continue to find it.")
        return
    model, rate = limited.model, rate_text(limited.model)

    def outcome(simulation: Simulation) -> tuple[np.ndarray, np.ndarray]:
        run = simulation.run
        left = 0 if model.timeline.repeating else model.sign * model.end_cost(run.storages[-1])
        return simulation.usual(run.money) + left, simulation.usual(generation_gwh(model, run.energy))

    (money, energy), (free_money, free_energy) = outcome(limited), outcome(free)
    cost, lost = model.sign * (money - free_money), free_energy - energy
    rows = [
        ("With the limit", money.mean(), energy.mean()),
        ("Without it", free_money.mean(), free_energy.mean()),
        ("Cost of the limit", cost.mean(), lost.mean()),
        ("95 % half-width of that cost", half_width(cost), half_width(lost)),
    ]
    headings = [("case", "Case"), ("money", f"{money_word(model).capitalize()} {rate}", MONEY)]
    headings.append(("generation_gwh", f"Generation {rate}", "GWh"))
    names = " and ".join(dict.fromkeys(f"'{row.series}'" for row in model.inputs.limits if row.series))
    note = f"The study was solved again without {names}, and both policies were run on the same inflows and prices."
    page.tables.append(
        Table.from_rows("limit_cost", "Cost of the flow series", headings, rows, section=LIMITS, note=note)
    )
    page.figures.append(Figure("limit_cost", f"Cost of the flow series {rate}", cost.mean(), MONEY))
    page.sentences.append(f"Keeping to {names} costs {money_text(cost.mean())} {rate}.")

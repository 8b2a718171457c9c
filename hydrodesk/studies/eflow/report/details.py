"""The point on show: its portfolio month by month, what it does to the recorded river, and each indicator."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hydrodesk.core.calendar import MONTH_NAMES
from hydrodesk.core.charts import Axis, Chart, Guide, Layer
from hydrodesk.core.progress import Progress
from hydrodesk.core.result import Column, Table
from hydrodesk.core.units import FLOW, HM3_PER_M3S_DAY
from hydrodesk.hydrology import iha, rva
from hydrodesk.studies.eflow.inputs import REVENUE
from hydrodesk.studies.eflow.model import CONTRACTS, FACTORS
from hydrodesk.studies.eflow.operation import Operation, operate
from hydrodesk.studies.eflow.outcome import Outcome
from hydrodesk.studies.eflow.points import BOUGHT_MWH, MILLION, PURCHASES, SHORT_DAYS, SOLD_MWH, SPOT_SALES
from hydrodesk.studies.eflow.report.frontiers import score_columns
from hydrodesk.studies.eflow.samples import Sampler

PORTFOLIO, RIVER, INDICATORS = "Portfolio", "River", "Indicators"
MONTH_COLUMN = Column("month", "Month", [name[:3] for name in MONTH_NAMES])
_GRADES = {grade: grade.capitalize() for grade in ("low", "moderate", "high")}


def detail_pages(outcome: Outcome, progress: Progress) -> list[Chart | Table]:
    model, row = outcome.model, outcome.shown
    strategy, portfolio = outcome.points.strategy[row], outcome.points.portfolio[row]
    operation = operate(model, strategy, portfolio, model.record, Sampler(model).record_prices())
    progress.check()
    items = [*_portfolio(outcome), *_river(outcome, operation), *_indicators(outcome, operation)]
    return [_compared(outcome), *(replace(item, title=f"{item.title}: {outcome.name(row)}") for item in items)]


def _compared(outcome: Outcome) -> Table:
    rows = list(
        dict.fromkeys([outcome.shown, outcome.recommended, *range(outcome.frontier_count, len(outcome.points))])
    )
    role = " (recommended)" if outcome.reachable else " (nearest the goal)"
    names = [outcome.name(row).capitalize() + role * (row == outcome.recommended) for row in rows]
    columns = (Column("portfolio", "Portfolio", names), *score_columns(outcome.points.take(rows)))
    return Table("portfolios", "Portfolios compared", columns, PORTFOLIO, "The first is the one shown on these pages.")


def _portfolio(outcome: Outcome) -> list[Chart | Table]:
    model, points, row = outcome.model, outcome.points, outcome.shown
    contracts_mwh, totals = points.portfolio[row, CONTRACTS], points.monthly[row]
    contract_revenue = contracts_mwh * model.contract_prices / MILLION
    sales, purchases = totals[SPOT_SALES] / MILLION, 0 - totals[PURCHASES] / MILLION
    columns = (
        MONTH_COLUMN,
        Column("contract_mwh", "Contract", contracts_mwh, "MWh", 1),
        Column("bidding_pct", "Bidding factor", 100 * points.portfolio[row, FACTORS], "%"),
        Column("spot_mwh", "Day-ahead", totals[SOLD_MWH], "MWh", 1),
        Column("bought_mwh", "Bought", totals[BOUGHT_MWH], "MWh", 1),
        Column("contract_revenue", "Contract revenue", contract_revenue, REVENUE),
        Column("spot_revenue", "Day-ahead revenue", sales, REVENUE),
        Column("purchases", "Purchases", purchases, REVENUE),
        Column("revenue", "Revenue", contract_revenue + sales + purchases, REVENUE),
        Column("minimum_flow_m3s", "Minimum flow", model.minimum_flows_m3s(points.strategy[row]), FLOW),
        Column("shortfall_days", "E-flow shortfall", totals[SHORT_DAYS], "days", 2),
    )
    markets = [
        ("Contract", contracts_mwh.sum() / 1000, contract_revenue.sum()),
        ("Day-ahead sales", totals[SOLD_MWH].sum() / 1000, sales.sum()),
        ("Purchases", 0 - totals[BOUGHT_MWH].sum() / 1000, purchases.sum()),
    ]
    markets.append(("Total", sum(market[1] for market in markets), sum(market[2] for market in markets)))
    headings = [("market", "Market"), ("energy_gwh", "Energy", "GWh"), ("revenue", "Revenue", REVENUE)]
    energy = {"contract_mwh": "Contract", "spot_mwh": "Day-ahead", "bought_mwh": "Bought"}
    money = {"contract_revenue": "Contract", "spot_revenue": "Day-ahead", "purchases": "Purchases"}
    bidding = "The share of the energy in store, beyond the contract, that is bid on a day at the mean price."
    return [
        _monthly_bars("energy", "Contracts, sales and purchases", Axis("Energy", "MWh"), energy),
        replace(_monthly_bars("bidding", "Bidding factors", Axis("Factor", "%"), {"bidding_pct": ""}), note=bidding),
        _monthly_bars("markets", "Revenue by market", Axis("Revenue", REVENUE), money),
        Table("portfolio", "Month by month", columns, PORTFOLIO, "Means over the fresh samples."),
        Table.from_rows("markets", "A mean year by market", headings, markets, section=PORTFOLIO),
    ]


def _monthly_bars(key: str, title: str, axis: Axis, labels: dict[str, str], section: str = PORTFOLIO) -> Chart:
    layers = tuple(Layer("bars", "portfolio", "month", column, label=label) for column, label in labels.items())
    return Chart(key, title, Axis("Month"), axis, layers, section)


def _river(outcome: Outcome, operation: Operation) -> list[Chart | Table]:
    record, reservoir = outcome.model.record, outcome.model.reservoir
    days = np.arange(record.days[0], record.days[-1] + 1)
    storage_hm3 = operation.storage[1:] * HM3_PER_M3S_DAY

    def daily(key: str, label: str, values: np.ndarray, unit: str = FLOW) -> Column:
        """Years that were left out stay blank, so that no line is drawn across them."""
        padded = np.full(len(days), np.nan)
        padded[(record.days - days[0]).astype(int)] = values
        return Column(key, label, padded, unit)

    def yearly(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values.astype(float), record.edges[:-1])

    flows = [
        daily("natural_m3s", "Natural", record.flows),
        daily("release_m3s", "Regulated", operation.release_m3s),
        daily("required_m3s", "E-flow due", operation.required_m3s),
    ]
    by_day = (Column("date", "Date", days), *flows, daily("storage_hm3", "Live storage", storage_hm3, "hm³"))
    by_year = (
        Column("year", "Water year", record.years),
        Column("revenue", "Revenue", yearly(operation.revenue) / MILLION, REVENUE),
        Column("energy_gwh", "Generated", yearly(operation.contract_mwh + operation.spot_mwh) / 1000, "GWh", 2),
        Column("bought_gwh", "Bought", yearly(np.maximum(-operation.spot_mwh, 0)) / 1000, "GWh", 2),
        Column("inflow_hm3", "Inflow", yearly(record.flows) * HM3_PER_M3S_DAY, "hm³"),
        Column("turbined_hm3", "Through turbines", yearly(operation.turbine_m3s) * HM3_PER_M3S_DAY, "hm³"),
        Column("spilt_hm3", "Spilt", yearly(operation.release_m3s - operation.turbine_m3s) * HM3_PER_M3S_DAY, "hm³"),
        Column("storage_hm3", "Storage at the end", storage_hm3[record.edges[1:] - 1], "hm³"),
        Column("shortfall_days", "E-flow shortfall", yearly(operation.short).astype(int), "days"),
    )
    lines = tuple(Layer("line", "daily", "date", column.key, label=column.label) for column in flows)
    stored, full = (Layer("line", "daily", "date", "storage_hm3"),), (Guide("y", reservoir.live_storage_hm3, "Full"),)
    note = "The portfolio run through the inflow record itself."
    shortfall = _monthly_bars(
        "shortfall", "E-flow shortfall", Axis("In a mean year", "days"), {"shortfall_days": ""}, RIVER
    )
    return [
        Chart("flows", "Natural and regulated flow", Axis("Date"), Axis("Flow", FLOW), lines, RIVER, note=note),
        Chart("storage", "Storage", Axis("Date"), Axis("Live storage", "hm³"), stored, RIVER, guides=full),
        replace(shortfall, note="Days on which the reservoir is empty and the inflow is less than the e-flow."),
        Table("daily", "Day by day", by_day, chart_only=True),
        Table("record_years", "The record, year by year", by_year, RIVER, note),
    ]


def _indicators(outcome: Outcome, operation: Operation) -> list[Chart | Table]:
    model, inputs, degrees = outcome.model, outcome.model.inputs, outcome.points.degrees[outcome.shown]
    # In the kernel's precision, so that a change too small for it is no reversal here either.
    thresholds = np.float32(model.thresholds[0]).item(), np.float32(model.thresholds[1]).item()
    natural, regulated = (
        iha.indicators(
            replace(model.record, flows=flows.astype(np.float32).astype(float)), thresholds, inputs.statistic
        )
        for flows in (model.record.flows, operation.release_m3s)
    )
    recorded = rva.alteration(rva.natural_ranges(natural, inputs.range_low_pct, inputs.range_high_pct), regulated)
    columns = (
        Column("indicator", "Indicator", list(iha.COLUMN), names={each.key: each.label for each in iha.INDICATORS}),
        Column("alteration", "Alteration", degrees, decimals=2),
        Column("grade", "Class", [rva.grade(degree) for degree in degrees], names=_GRADES),
        Column("record_alteration", "On the record", recorded.degrees, decimals=2),
        Column("record_expected_years", "Years expected in range", recorded.expected[1], decimals=1),
        Column("record_observed_years", "Years in range", recorded.observed[1]),
    )
    note = (
        "Alteration is the mean over the fresh samples. The last three columns are for the inflow record itself, "
        f"on which the overall alteration is {recorded.overall:.3f}."
    )
    layers = (Layer("hbars", "indicators", "alteration", "indicator"),)
    guides = (Guide("x", rva.LOW_ALTERATION, "Moderate"), Guide("x", rva.HIGH_ALTERATION, "High"))
    axes = Axis("Alteration"), Axis("Indicator")
    return [
        Chart("indicators", "Alteration of each indicator", *axes, layers, INDICATORS, guides=guides),
        Table("indicators", "The 33 indicators", columns, INDICATORS, note),
    ]

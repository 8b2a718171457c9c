"""The answer, the key figures and the warnings."""

from __future__ import annotations

from collections.abc import Iterator

from hydrodesk.core.numbers import number_text
from hydrodesk.core.result import Figure
from hydrodesk.hydrology.rva import grade
from hydrodesk.studies.eflow.goal import Goal, money_text
from hydrodesk.studies.eflow.inputs import REVENUE
from hydrodesk.studies.eflow.model import CONTRACTS, Model
from hydrodesk.studies.eflow.outcome import Outcome
from hydrodesk.studies.eflow.points import BOUGHT_MWH, SHORT_DAYS
from hydrodesk.studies.eflow.samples import Sampler

_ADVISED_YEARS, _ADVISED_PRICE_YEARS = 20, 5
_NOTABLE_PURCHASES = 0.05  # Of the contract volume.
_NOTABLE_MISSES = 0.1  # Of the samples.


def answer(outcome: Outcome) -> str:
    sentences = [recommendation(outcome, outcome.goal)]
    if outcome.today is not None:
        sentences.append(placing(outcome, outcome.today))
    if outcome.shown != outcome.recommended:
        sentences.append(f"The details shown are those of {outcome.name(outcome.shown)}.")
    return " ".join(sentences)


def recommendation(outcome: Outcome, goal: Goal) -> str:
    row = outcome.best(goal)
    strategy, (revenue, alteration) = outcome.strategy_label(row), _scores(outcome, row)
    if outcome.meets(goal, row):
        return f"For {goal.text}, the best strategy is '{strategy}': {revenue} at an alteration of {alteration}."
    nearest = f"{alteration}, earning {revenue}" if goal.kind == "revenue" else f"{revenue}, at {alteration}"
    return f"No portfolio found reaches {goal.text}. The nearest reachable is {nearest}, with '{strategy}'."


def placing(outcome: Outcome, row: int) -> str:
    """A portfolio's scores and, for one that the analyst typed, how far it lies from its strategy's frontier."""
    points, (revenue, alteration) = outcome.points, _scores(outcome, row)
    text = f"{outcome.name(row).capitalize()} ('{outcome.strategy_label(row)}') earns {revenue} at {alteration}"
    if row < outcome.frontier_count or points.strategy[row] not in outcome.model.inputs.strategies:
        return f"{text}."
    as_gentle = Goal("revenue", points.alteration[row])
    rival = outcome.best(as_gentle, points.strategy[row])
    gain = points.revenue[rival] - points.revenue[row]
    if outcome.meets(as_gentle, rival) and gain > 0:
        return f"{text}; {outcome.name(rival)} earns {money_text(gain)} more and alters the river no more."
    return f"{text}, which no point of that strategy betters."


def _scores(outcome: Outcome, row: int) -> tuple[str, str]:
    alteration = outcome.points.alteration[row]
    return f"{money_text(outcome.points.revenue[row])} a year", f"{alteration:.3f} ({grade(alteration)})"


def figures(outcome: Outcome) -> list[Figure]:
    """They describe the recommended portfolio, whichever point is on show."""
    points, row = outcome.points, outcome.recommended
    if not outcome.reachable:
        return [
            Figure("recommended_strategy", "Recommended strategy", None),
            Figure("nearest_strategy", "Strategy nearest the goal", outcome.strategy_label(row)),
            Figure("nearest_alteration", "Its alteration", round(points.alteration[row], 4)),
            Figure("nearest_revenue", "Its yearly revenue", points.revenue[row], REVENUE),
        ]
    yearly = points.monthly[row].sum(axis=1)
    return [
        Figure("recommended_strategy", "Recommended strategy", outcome.strategy_label(row)),
        Figure("revenue", "Mean yearly revenue", points.revenue[row], REVENUE),
        Figure("alteration", "Alteration", round(points.alteration[row], 4)),
        Figure("bad_year_revenue", "Revenue in a bad year", points.bad_year[row], REVENUE),
        Figure("contract_gwh", "Sold by contract a year", points.portfolio[row, CONTRACTS].sum() / 1000, "GWh"),
        Figure("bought_gwh", "Energy bought a year", round(yearly[BOUGHT_MWH] / 1000, 4), "GWh"),
        Figure("shortfall_days", "E-flow shortfall a year", round(yearly[SHORT_DAYS], 2), "days"),
        Figure("samples_meeting_goal_pct", "Samples that meet the goal", 100 * _share_met(outcome), "%"),
    ]


def _share_met(outcome: Outcome) -> float:
    points, row = outcome.points, outcome.recommended
    return float(outcome.goal.met(points.revenues[row], points.alterations[row]).mean())


def warnings(outcome: Outcome) -> list[str]:
    return [*_about_portfolio(outcome), *_about_record(outcome.model), *_about_settings(outcome.model)]


def _about_portfolio(outcome: Outcome) -> Iterator[str]:
    points, row = outcome.points, outcome.recommended
    if not outcome.reachable:
        return
    if (missed := 1 - _share_met(outcome)) > _NOTABLE_MISSES:
        yield (
            f"The recommended portfolio meets the goal on average, but misses it in {100 * missed:.0f} % of the "
            "samples. If the goal must hold in every run of years, set a stricter one."
        )
    yearly, contracted_mwh = points.monthly[row].sum(axis=1), points.portfolio[row, CONTRACTS].sum()
    if yearly[BOUGHT_MWH] > _NOTABLE_PURCHASES * contracted_mwh:
        yield (
            f"The recommended portfolio buys back {100 * yearly[BOUGHT_MWH] / contracted_mwh:.0f} % of the energy it "
            "sells by contract. Lower the contract cap if that is not acceptable."
        )
    if yearly[SHORT_DAYS] >= 1:
        yield f"There is too little water for the e-flow on {yearly[SHORT_DAYS]:.0f} days in a mean year."


def _about_record(model: Model) -> Iterator[str]:
    record = model.record
    if len(record.years) < _ADVISED_YEARS:
        yield f"The inflow has {len(record.years)} whole years. The indicators of alteration want {_ADVISED_YEARS}."
    if record.skipped_years:
        listed = ", ".join(map(str, record.skipped_years[:10])) + (" and more" if record.skipped_years[10:] else "")
        yield f"Incomplete water years of inflow are left out: {listed}."
    if record.filled_days:
        yield f"Missing days of inflow were filled by straight lines: {record.filled_days:,} in all."
    if negative := int((model.inflow.values < 0).sum()):
        yield f"Negative daily inflows were taken as zero: {negative:,} in all."
    if model.prices is not None and len(Sampler(model).price_years) < _ADVISED_PRICE_YEARS:
        yield f"The price series has under {_ADVISED_PRICE_YEARS} years, so a bad year may be worse than shown."


def _about_settings(model: Model) -> Iterator[str]:
    inputs, reservoir = model.inputs, model.reservoir
    full_hm3, curve_hm3 = reservoir.dead_storage_hm3 + reservoir.live_storage_hm3, reservoir.storages_hm3
    if len(curve_hm3) > 1 and (
        curve_hm3[-1] < 0.99 * full_hm3 or curve_hm3[0] > reservoir.dead_storage_hm3 + 0.01 * full_hm3
    ):
        yield (
            f"The level curve does not span the reservoir, from {number_text(reservoir.dead_storage_hm3)} to "
            f"{number_text(full_hm3)} hm³. Beyond its ends the level is taken to stay the same."
        )
    if inputs.inflow_sampling == "record":
        yield "Every sample has the same inflows, so alteration was not tested on flows that the search never saw."
    if not inputs.frontier_evaluations:
        yield "Only the goal was sought. The other points were met on the way, and are not the whole frontiers."

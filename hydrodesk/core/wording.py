"""Amounts and counts in sentences."""

from __future__ import annotations

from hydrodesk.core.numbers import number_text
from hydrodesk.core.units import MONEY


def money_text(amount: float, digits: int = 3) -> str:
    for size, word in (1e9, "billion"), (1e6, "million"):
        if abs(amount) >= size:
            return f"{number_text(amount / size, digits)} {word} {MONEY}"
    return f"{number_text(float(f'{amount:.3g}'), 3)} {MONEY}"


def millions_text(millions: float, digits: int = 3) -> str:
    return money_text(1e6 * millions, digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

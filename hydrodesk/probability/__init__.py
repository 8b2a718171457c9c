"""Marginal distributions and copulas."""

"""Evolutionary search and the choice of a compromise."""

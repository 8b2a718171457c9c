"""HydroDesk: desktop studies for hydropower analysts."""

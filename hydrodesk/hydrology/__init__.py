"""Flow statistics, indicators of alteration, synthetic flows and plant physics."""

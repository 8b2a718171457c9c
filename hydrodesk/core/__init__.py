"""What every other package stands on: units, series, inputs, progress, problems and results."""

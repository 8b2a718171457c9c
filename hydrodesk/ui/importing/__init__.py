"""The dialog that brings a data file into the project."""

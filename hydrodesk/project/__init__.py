"""The document: shared data, each study's cases and results, and what is out of date."""

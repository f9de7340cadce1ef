"""The records that a tournament produces, their ranks, and results.json."""

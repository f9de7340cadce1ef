"""Turns stored results into tables, plots and a static site."""

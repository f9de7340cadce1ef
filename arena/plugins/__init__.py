"""Turning functions into plugins, and finding and loading the files that hold them."""

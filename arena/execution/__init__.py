"""Running tasks in supervised worker processes, and storing their answers until they go stale."""

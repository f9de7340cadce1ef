"""The archive of records: the worst law ever found by each built-in search against each built-in player."""

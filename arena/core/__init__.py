"""What every game shares: laws, tables, divisions, coins, errors and limits. It knows no game."""

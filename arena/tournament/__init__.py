"""The round robin: who takes part, what each pairing is asked to play, and the leaderboards."""

"""The tournament file: reading it, checking its keys, and writing one that replays a pairing."""

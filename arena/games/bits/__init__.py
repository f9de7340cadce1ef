"""The bit-sampling game of the paper's section 5.3."""

"""The column under one midpoint, by waveform inversion after Provenzano, Vardy and Henstock (2018)."""

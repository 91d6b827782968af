"""The column under one place, by waveform inversion."""

from seabedava_gui.panels.waveform.panel import WaveformPanel

__all__ = ["WaveformPanel"]

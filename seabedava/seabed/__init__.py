"""From traces to the seabed's reflection coefficient: picking, trace QA and calibration."""

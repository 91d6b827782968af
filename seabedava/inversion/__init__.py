"""From reflection coefficients to seabed properties, on arrays."""

"""A buried interface's contrasts from PP, or PP and PS, amplitudes. Only `tables` knows of files."""

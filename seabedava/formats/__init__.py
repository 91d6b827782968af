"""Files in and out: SEG-Y and SU, tables, settings files."""

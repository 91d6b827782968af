"""Tools that know nothing of seismic data."""

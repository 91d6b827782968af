"""What goes to the engineers: rows, their engineering properties, and how they compare with cores."""

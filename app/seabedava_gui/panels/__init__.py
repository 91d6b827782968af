"""The panels. They meet only through the document."""

"""The numbers behind the panels."""

"""Usuki and Kano: the curved thin-walled beam."""

"""Closed forms and classic problems."""

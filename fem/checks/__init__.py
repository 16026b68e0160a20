"""Checkers that authors run on their own laws and elements."""

"""Thin-walled cross-sections."""

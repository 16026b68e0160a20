"""The report on high-performance steels."""

"""Elements and their sections."""

"""The pictures of ``fem.plot``. Matplotlib is imported when the first one is drawn."""

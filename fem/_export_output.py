from fem import plot
from fem.files.saving import load_result

__all__ = ["load_result", "plot"]

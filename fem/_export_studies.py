from fem import formulas

__all__ = ["formulas"]

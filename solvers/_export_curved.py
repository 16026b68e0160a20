from solvers.influence import influence_lines

__all__ = ["influence_lines"]

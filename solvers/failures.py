"""The ways in which one attempt at a step fails. The solvers catch them, and cut the step."""


class NoConvergence(ArithmeticError):
    """One attempt at a step failed. The message says how."""


class SingularMatrix(NoConvergence):
    """A factorisation met a zero pivot."""

    def __str__(self) -> str:
        return "the tangent is singular"

"""The benchmarks: ``python -m benchmarks`` runs them.

A benchmark is one file in one of the folders here, with a function ``run(report)``. The first
line of its docstring is its title, and the rest says which inputs are printed, recovered or
assumed. ``HEADLINE = True`` adds its quick sample to the default run.
"""

from benchmarks.report import Report

__all__ = ["Report"]

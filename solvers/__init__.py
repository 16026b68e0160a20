"""Analyses."""

from solvers._export_curved import *  # noqa: F403
from solvers._export_dynamics import *  # noqa: F403
from solvers._export_statics import *  # noqa: F403
from solvers._export_studies import *  # noqa: F403

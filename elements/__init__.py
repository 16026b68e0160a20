"""Elements and their sections."""

from elements._export_beams import *  # noqa: F403
from elements._export_curved import *  # noqa: F403
from elements._export_dynamics import *  # noqa: F403
from elements._export_shell import *  # noqa: F403

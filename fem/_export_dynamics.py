from fem.ground_motion import GroundMotion
from fem.motion_files import read_record

__all__ = ["GroundMotion", "read_record"]

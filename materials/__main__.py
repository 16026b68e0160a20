"""``python -m materials fit FILE...`` and ``python -m materials simulate``."""

import sys

from materials.command_line import main

sys.exit(main())

"""Files: saved results, checkpoints and exports, and what readers and writers share."""

"""Results on disk: saved results, checkpoints and exports."""

"""Parameter sweeps: one function over many cases, in parallel and resumably."""

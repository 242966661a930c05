"""Types, vector scans, sorting and conflicts: what all kernels share."""

"""The first stage of reading: from files and frames to rows of cells."""

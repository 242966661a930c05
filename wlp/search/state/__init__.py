"""What the walks and the restarts share."""

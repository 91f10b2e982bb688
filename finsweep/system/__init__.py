"""Files, disk space and process start-up."""

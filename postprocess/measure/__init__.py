"""From a solved case to its figures and views."""

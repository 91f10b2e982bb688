"""Users' files as text, tables and quantities in SI."""

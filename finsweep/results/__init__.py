"""A results folder: its manifest, its cases, and the table made from them."""

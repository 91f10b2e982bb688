"""Limits on input, each far above real use. docs/study-file.md states them."""

STUDY_BYTES = 1_000_000
TABLE_BYTES = 20_000_000
WORKBOOK_BYTES = 50_000_000  # unpacked
WORKBOOK_CELLS = 1_000_000
NESTING = 10
ALIASES = 1_000
YAML_VALUES = 500_000  # with aliases expanded
CASES = 1_000_000
CFD_CASES = 10_000
CELLS = 50_000_000

"""What the commands do, as functions. `finsweep` hands them out; docs/python.md describes them."""

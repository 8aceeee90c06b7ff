"""What takes any route from bytes to bytes: parsing, refusals, units, hashing, tables and pictures."""

"""Match a table's columns to the fields that its kind of table declares, and read their values."""

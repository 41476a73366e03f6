"""Star tables to a columnar Catalog."""

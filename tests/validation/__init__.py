"""drmsim against published and independent figures. `make validate` prints what tests assert."""

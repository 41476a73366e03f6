"""The output of the commands that make no summary, such as `drmsim exposure`."""

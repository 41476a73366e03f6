"""Scripts that generate drmsim's bundled data files and parts of its manual."""

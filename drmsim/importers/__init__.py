"""Other codes' inputs to mission files."""

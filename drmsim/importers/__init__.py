"""Convert the input files of other yield codes (EXOSIMS and AYO) to drmsim mission files."""

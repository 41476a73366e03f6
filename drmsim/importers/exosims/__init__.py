"""Convert an EXOSIMS script to a mission. Units and defaults follow the source of EXOSIMS 3.6.6."""

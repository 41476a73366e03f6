"""An EXOSIMS script as a mission. Units and defaults are those of EXOSIMS 3.6.6's source."""

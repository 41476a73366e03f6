"""Reading the files that a mission names, and finding the keys that those files override."""

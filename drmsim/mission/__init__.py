"""Reading and checking mission files, to make a frozen `Mission`."""

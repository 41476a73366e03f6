"""Run simulations, sweep grids of missions, and solve for the value that meets a science goal."""

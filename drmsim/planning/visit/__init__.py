"""What one visit may spend, what it costs, and what it would find."""

"""What may happen if a plan's orders are placed on its dates, by Monte Carlo. Parts are simulated one at a time."""

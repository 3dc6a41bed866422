"""How far the truth may lie from a fit: confidence bounds, and draws for simulations."""

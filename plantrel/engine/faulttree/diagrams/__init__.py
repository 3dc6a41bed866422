"""From a tree's logic to its decision diagrams, and what is read from those. Importing these loads numba."""

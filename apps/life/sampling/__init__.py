"""From the log to a life sample. docs/life-fits.md gives the rules."""

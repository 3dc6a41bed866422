"""From the events' figures and expressions to their probabilities, at any time or for any sample."""

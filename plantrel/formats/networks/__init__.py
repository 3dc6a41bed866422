"""Power networks: MATPOWER and PSS/E files, and tables of outage data."""

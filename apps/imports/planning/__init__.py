"""What an import would do. A preview and a commit make the same plan, so they cannot disagree."""

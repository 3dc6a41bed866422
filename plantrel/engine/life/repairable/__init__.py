"""Items that are repaired and go on, so that their failures form a process in time."""

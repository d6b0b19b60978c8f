"""From digitised records to the delay between two echoes."""

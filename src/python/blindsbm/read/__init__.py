"""Result files, checked and turned into plain data."""

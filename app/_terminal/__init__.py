"""What differs between terminals and shells: encodings, closed pipes and quoting."""

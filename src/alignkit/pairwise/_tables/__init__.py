"""Methods that need the whole table: all optima, further local alignments, and any gap cost."""

"""Alignments as text, in a terminal, in a notebook and as a web page. Views take rows and names."""

"""Rows to and from Biopython, scikit-bio and biotite. Each library is imported when it is first needed."""

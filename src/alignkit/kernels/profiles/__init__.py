"""Profiles: their alignment, their posteriors, profile HMMs and motif blocks."""

"""What the columns of an alignment hold: profiles and profile HMMs."""

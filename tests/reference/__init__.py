"""Plain-Python oracles, written for clarity and sharing no code with alignkit."""

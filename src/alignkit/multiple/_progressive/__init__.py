"""The classic progressive methods: Feng–Doolittle, Clustal W and Barton–Sternberg."""

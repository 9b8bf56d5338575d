"""Classic multiple alignment methods, scores, profiles and trees."""

__all__: list[str] = []

# Method name -> function(sequences, scoring, *, threads, progress, <its own keywords>).
METHODS: dict = {}

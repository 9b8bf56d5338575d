"""Many pairs in one call.

The way to the kernels avoids NumPy's `max`, `min`, `argmax`, `negative`, `//` and all logic on masks. They
use 512-bit instructions, after which a Skylake server stays a quarter slower until vector work pauses.
"""

"""With alignkit, Cython and setuptools installed: `python setup.py build_ext --inplace`."""

from Cython.Build import cythonize
from setuptools import setup

setup(name="nearest", ext_modules=cythonize("nearest.pyx", language_level=3))

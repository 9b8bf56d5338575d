"""The table of methods says what their functions take, and the types say the same."""

import inspect
from typing import get_args

import pytest

from alignkit.multiple._methods import METHODS, MethodName, MethodOptions, method_function, method_options


@pytest.mark.parametrize("name", METHODS)
def test_a_method_takes_the_options_that_the_table_lists(name):
    parameters = inspect.signature(method_function(name)).parameters.values()
    keywords = {each.name for each in parameters if each.kind is each.KEYWORD_ONLY}
    assert keywords == {"threads", "progress", *method_options(name)}


def test_the_types_have_every_method_and_option():
    assert get_args(MethodName) == tuple(METHODS)
    assert set(MethodOptions.__annotations__) == {
        option for name in METHODS for option in method_options(name)
    }

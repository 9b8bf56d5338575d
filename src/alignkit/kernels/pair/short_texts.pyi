from typing import TypeVar

_Function = TypeVar("_Function")

def short_texts_first(general: _Function) -> _Function: ...

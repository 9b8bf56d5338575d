"""A gap cost typed as arithmetic in k. The text is parsed and interpreted here, never run as code."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable
from typing import Any

from alignkit.core._errors import ParameterError

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("log", "log2", "log10", "sqrt", "exp", "floor", "ceil")},
    **{"ln": math.log, "min": min, "max": max, "abs": abs},
}
_LONGEST = 200


class GapFormula:
    def __init__(self, text: str):
        self._text = text
        try:
            if len(text) > _LONGEST:
                raise ValueError
            self._tree = ast.parse(text.strip().replace("^", "**"), mode="eval").body
        except (SyntaxError, ValueError):
            raise self._unreadable() from None
        self(1)

    def _unreadable(self) -> ParameterError:
        return ParameterError(
            f"cannot read the gap cost {self._text[:_LONGEST]!r}; write one such as '8 + 2*log(k)' from "
            f"the length k, numbers, + - * / % ^ and {', '.join(_FUNCTIONS)}"
        )

    def __call__(self, length: int) -> float:
        try:
            # Rounded, so that 0.1 * 3 is the decimal that was meant.
            cost = float(f"{self._value(self._tree, float(length)):.14g}")
        except ParameterError:
            raise
        except (ArithmeticError, ValueError, TypeError):
            cost = math.nan
        if not 0 <= cost < math.inf:
            problem = "is negative" if cost < 0 else "has no value"
            raise ParameterError(f"the gap cost {self._text!r} {problem} for k = {length}")
        return cost

    def _value(self, node: ast.expr, length: float) -> float:
        match node:
            case ast.Name("k"):
                return length
            case ast.Constant(value) if type(value) in (int, float):
                return float(value)  # type: ignore[arg-type]
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._value(left, length), self._value(right, length))
            case ast.UnaryOp(unary, operand) if type(unary) in _OPERATORS:
                return _OPERATORS[type(unary)](self._value(operand, length))
            case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
                return float(_FUNCTIONS[name](*(self._value(argument, length) for argument in arguments)))
        raise self._unreadable()

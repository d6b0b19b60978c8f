"""The names of the models. Every step reads the schema, which must not depend on the code that fits them."""

from typing import Literal, get_args

EquationName = Literal["tait", "vogel"]
ModelName = Literal["polynomial", "cube_polynomial", "log_polynomial", EquationName]
EQUATIONS = get_args(EquationName)

"""Powers, as Unicode superscripts and as plain digits."""

import re

_RAISED, _PLAIN = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"
POWER = re.compile(f"[{_RAISED}]+")


def plain_digits(text: str) -> str:
    return text.translate(str.maketrans(_RAISED, _PLAIN))


def raised(digits: str) -> str:
    return digits.translate(str.maketrans(_PLAIN, _RAISED))


def tex_powers(text: str, dollar: str = "$") -> str:
    """Within mathematics, give no `dollar`."""
    return POWER.sub(lambda power: f"{dollar}^{{{plain_digits(power[0])}}}{dollar}", text)

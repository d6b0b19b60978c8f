"""Terms of a polynomial in p and T, as pairs of powers."""

import re
from collections.abc import Iterable

Term = tuple[int, int]
HIGHEST_POWER = 12


def parse_term(text: object) -> Term:
    """'1', 'p', 'T2', 'p^2*T' or 'p²T'."""
    plain = re.sub(r"[\s*^·]", "", str(text).translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹Pt", "0123456789pT")))
    if plain == "1":
        return 0, 0
    powers = {"p": 0, "T": 0}
    for variable, power in re.findall(r"([pT])(\d{0,2})", plain):
        powers[variable] += int(power or 1)
    if not re.fullmatch(r"([pT]\d{0,2})+", plain) or max(powers.values()) > HIGHEST_POWER:
        raise ValueError(f"'{text}' is not a term. Write terms like 1, p, T^2 or p^2*T, up to power {HIGHEST_POWER}.")
    return powers["p"], powers["T"]


def term_name(term: Term, pressure: str = "p") -> str:
    factors = zip((pressure, "T"), term, strict=True)
    return "*".join(name if power == 1 else f"{name}^{power}" for name, power in factors if power) or "1"


def terms_up_to(in_pressure: int, in_temperature: int, total: int | None = None) -> list[Term]:
    highest = in_pressure + in_temperature if total is None else total
    terms = [(i, j) for i in range(in_pressure + 1) for j in range(in_temperature + 1) if i + j <= highest]
    return in_printed_order(terms)


def in_printed_order(terms: Iterable[Term]) -> list[Term]:
    """By total degree, pure powers first: the order of the Camelina papers."""
    return sorted(terms, key=lambda t: (sum(t), t[1] > 0, t[0]))


def survives_shift(terms: Iterable[Term], variable: int) -> bool:
    """Whether moving the origin of a variable (0 is p, 1 is T) leaves the model the same."""
    present = set(terms)
    lowered = ((i - (variable == 0), j - (variable == 1)) for i, j in present)
    return all(term in present for term in lowered if min(term) >= 0)

"""From a name such as C20:5 to the molar mass and the groups of the free acid."""

import re
from dataclasses import dataclass

from sonotherm.core.errors import Refusal

CARBON, HYDROGEN, OXYGEN = 12.011e-3, 1.008e-3, 15.999e-3  # kg/mol
FEWEST_CARBONS = 4  # butyric acid


def parse_fatty_acid(name: str) -> tuple[int, int]:
    """The numbers of carbon atoms and of C=C bonds."""
    match = re.fullmatch(r"C([0-9]{1,2}):([0-9]{1,2})", name.strip())
    if not match:
        raise Refusal(f"'{name}' is not the name of a fatty acid", "Write carbons and double bonds, as in C20:5")
    carbons, double_bonds = int(match[1]), int(match[2])
    if carbons < FEWEST_CARBONS:
        raise Refusal(f"{name} is too short for a fatty acid", f"Give an acid of {FEWEST_CARBONS} or more carbons")
    if 2 * double_bonds > carbons - 2:
        raise Refusal(f"{name} has more double bonds than its chain can hold", "Write the carbons first, as in C20:5")
    return carbons, double_bonds


@dataclass(frozen=True)
class Acid:
    """An unbranched free fatty acid that ends in a methyl group."""

    name: str
    carbons: int
    double_bonds: int

    @property
    def hydrogens(self) -> int:
        return 2 * (self.carbons - self.double_bonds)

    @property
    def molar_mass(self) -> float:
        return self.carbons * CARBON + self.hydrogens * HYDROGEN + 2 * OXYGEN

    @property
    def simple_groups(self) -> dict[str, int]:
        """The groups of Joback and of Ceriani, which ignore neighbours."""
        olefinic = 2 * self.double_bonds
        return {"CH3": 1, "CH2": self.carbons - 2 - olefinic, "CH=": olefinic, "COOH": 1}

    @property
    def benson_groups(self) -> dict[str, int]:
        """Růžička's groups, with one CH2 between double bonds. A count is negative if the chain is too short."""
        beside, between = (2, self.double_bonds - 1) if self.double_bonds else (0, 0)
        return {
            "C-(H)3(C)": 1,
            "C-(H)2(C)2": self.simple_groups["CH2"] - 1 - beside - between,
            "Cd-(H)(C)": 2 * self.double_bonds,
            "C-(H)2(C)(Cd)": beside,
            "C-(H)2(Cd)2": between,
            "C-(H)2(C)(CO)": 1,
            "CO-(C)(O)": 1,
            "O-(H)(CO)": 1,
        }

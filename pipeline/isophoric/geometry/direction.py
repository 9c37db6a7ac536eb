"""A direction in the upper half-space."""

import math
from dataclasses import dataclass

from isophoric.errors import InputError
from isophoric.geometry.arguments import refuse_unless_instance, refuse_unless_real


@dataclass(frozen=True)
class Direction:
    """Theta from the array's normal (z), phi from x towards y. Negative theta is allowed."""

    theta_deg: float = 0.0
    phi_deg: float = 0.0

    def __post_init__(self) -> None:
        refuse_unless_real(theta_deg=self.theta_deg, phi_deg=self.phi_deg)
        if abs(self.theta_deg) >= 90:
            raise InputError(
                f"theta_deg {self.theta_deg:g} is on or below the horizon; keep it under 90"
            )

    @property
    def u(self) -> float:
        return math.sin(math.radians(self.theta_deg)) * math.cos(math.radians(self.phi_deg))

    @property
    def v(self) -> float:
        return math.sin(math.radians(self.theta_deg)) * math.sin(math.radians(self.phi_deg))

    @property
    def cos_theta(self) -> float:
        return math.cos(math.radians(self.theta_deg))

    @property
    def theta_hat(self) -> tuple[float, float, float]:
        """The unit vector along which theta grows."""
        theta, phi = math.radians(self.theta_deg), math.radians(self.phi_deg)
        return math.cos(theta) * math.cos(phi), math.cos(theta) * math.sin(phi), -math.sin(theta)


BROADSIDE = Direction()


def refuse_unless_direction(steer: object) -> None:
    refuse_unless_instance("steer", steer, Direction, "Direction(theta_deg=30, phi_deg=0)")

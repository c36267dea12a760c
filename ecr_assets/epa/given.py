"""Numbers that the user gives for all units, for a fuel, for a plant, or for one fuel at one plant."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ecr_assets.errors import UserError
from ecr_core.spelling import did_you_mean

Scope = tuple[int | None, str | None]  # a plant and a fuel; None is any


@dataclass(frozen=True)
class Given:
    """`option` is the one that gave the `values`."""

    option: str
    values: Mapping[Scope, float] = field(default_factory=dict)

    def at(self, plant: int, fuel: str | None) -> float | None:
        """The value of the narrowest scope that applies. A plant is narrower than a fuel."""
        scopes = (plant, fuel), (plant, None), (None, fuel), (None, None)
        return next((self.values[scope] for scope in scopes if scope in self.values), None)

    def require_known(self, plants: Collection[int], fuels: Collection[str]) -> None:
        for plant, fuel in self.values:
            if plant is not None and plant not in plants:
                raise UserError(f"{self.option} names the plant {plant}, which is not among those chosen.")
            if fuel is not None and fuel not in fuels:
                raise UserError(
                    f"{self.option} names the fuel {fuel!r}. {did_you_mean(fuel, fuels)}"
                    f"The fuels are: {', '.join(sorted(fuels))}."
                )

    def listed(self) -> str:
        """As in "0.92 for coal; 0.9 for coal at plant 1356"."""
        return "; ".join(
            f"{value:g} for {fuel or 'any fuel'}{f' at plant {plant}' if plant else ''}"
            for (plant, fuel), value in self.values.items()
        )

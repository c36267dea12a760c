"""Hours whose load or heat cannot be true, as when kW were reported for MW."""

import pandas as pd

from ecr_core.doubts.curves import LEAST_MMBTU_PER_MWH, MOST_MMBTU_PER_MWH

_LARGEST_UNIT_MW = 2000  # no generator is this large
_FAR_ABOVE = 1.5  # times the greatest load that the unit's heat bears out
_WILD_MMBTU_PER_MWH = 100


def set_aside(hours: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The hours with the wild values blanked, and the wild ones as they were reported.

    A load is wild if no generator is so large, or if it is far above the unit's others and its heat could not
    have made it. Heat is wild if a whole hour at a high load took many times what such hours do. An hour with
    a wild load counts as off. One with wild heat keeps its output.
    """
    load, heat, unit = hours["load_mw"], hours["heat_mmbtu"].fillna(0), hours["unit"]
    is_borne_out = (heat >= LEAST_MMBTU_PER_MWH * hours["mwh"]) & load.between(0, _LARGEST_UNIT_MW, "right")
    greatest = load.where(is_borne_out).groupby(unit).transform("max")
    has_wild_load = (load > _LARGEST_UNIT_MW) | (~is_borne_out & (load > _FAR_ABOVE * greatest))

    rate = (heat / hours["mwh"]).where((hours["time_on"] == 1) & (load >= greatest / 2))
    is_usually_sound = rate.groupby(unit).transform("median") < MOST_MMBTU_PER_MWH
    is_wild = has_wild_load | ((rate > _WILD_MMBTU_PER_MWH) & is_usually_sound)

    kept = hours.copy()
    kept.loc[has_wild_load, ["time_on", "load_mw", "mwh"]] = 0.0
    kept.loc[is_wild, "heat_mmbtu"] = float("nan")
    return kept, hours.assign(has_wild_load=has_wild_load)[is_wild]

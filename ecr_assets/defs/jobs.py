"""The jobs that people and sensors launch."""

import dagster as dg

HOURS = "hour_reconstruction"

cost_month = dg.define_asset_job(
    "cost_month",
    dg.AssetSelection.assets("reports").upstream(),
    description="Reads a month's files, costs it, publishes it and writes its reports.",
)
reprice_month = dg.define_asset_job(
    "reprice_month",
    dg.AssetSelection.assets("raw_fuel_actual").downstream(),
    description="Prices a reconstructed month at its actual fuel costs, with no dispatch.",
)
write_reports = dg.define_asset_job(
    "write_reports",
    dg.AssetSelection.assets("reports"),
    description="Writes the reports of a published month again, as after a billing.",
)
fill_hours = dg.define_asset_job(
    "fill_hours",
    dg.AssetSelection.assets(HOURS),
    description="Stores the workings of an hour or a range of hours, in one run.",
)
JOBS = (cost_month, reprice_month, write_reports, fill_hours)

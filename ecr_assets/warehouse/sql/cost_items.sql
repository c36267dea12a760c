fuel_mmbtu * fuel_151_usd_per_mmbtu + mwh * fixed_151_usd_per_mwh + startup_fuel_usd AS fuel_151_usd,
fuel_mmbtu * fuel_152_usd_per_mmbtu + mwh * fixed_152_usd_per_mwh AS fuel_152_usd,
oil_mmbtu * oil_151_usd_per_mmbtu + oil_gallons * oil_usd_per_gallon + startup_oil_usd AS oil_151_usd,
oil_mmbtu * oil_152_usd_per_mmbtu AS oil_152_usd,
fuel_mmbtu * maintenance_usd_per_mmbtu AS maintenance_usd,
oil_mmbtu * oil_maintenance_usd_per_mmbtu AS oil_maintenance_usd,
CASE
    WHEN is_taxed
    THEN tax_rate * fuel_mmbtu * (fuel_151_usd_per_mmbtu + fuel_152_usd_per_mmbtu + maintenance_usd_per_mmbtu)
    ELSE 0
END AS tax_usd,
CASE
    WHEN is_taxed
    THEN tax_rate * oil_mmbtu * (oil_151_usd_per_mmbtu + oil_152_usd_per_mmbtu + oil_maintenance_usd_per_mmbtu)
    ELSE 0
END AS oil_tax_usd,
purchase_fuel_usd,
includable_usd,
other_usd

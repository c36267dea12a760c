SELECT month, ${hour}, lambda_usd_per_mwh AS usd_per_mwh FROM regulation_lambdas

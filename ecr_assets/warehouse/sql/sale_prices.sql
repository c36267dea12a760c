-- Settled by nodes, the price of the market's sale follows from its ledger, which comes after the order.
UPDATE hourly_sequence AS own
SET price_usd_per_mwh = trade.price_usd_per_mwh
FROM market_positions AS trade
WHERE own.month = ? AND trade.month = own.month
    AND trade.hour_start_utc = own.hour_start_utc AND trade.transaction_id = own.transaction_id

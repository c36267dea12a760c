"""From a costed month to what is billed. To follow a billing, start at `recording`.

| `recording`, `refusals`, `requests` | Closing, correcting and voiding a month, and when they are refused |
| `billings`, `left`, `labels`        | What has been billed, what is left, and where a month stands       |
| `terms`, `accounts`, `journal`      | What a buyer pays, and the entries for the general ledger          |
| `invoices`, `issuing`               | What a buyer is sent, and storing it with its billing              |
| `register`, `recovery`              | The copy of each billing beside the database, and putting it back  |
| `history`, `freezing`, `restating`  | How a month's files are taken once it has been run or billed       |
| `differences`, `what_if`            | What moved between two costings, or would                          |
"""

"""From a costed month to what is billed. To follow a billing, start at `recording`.

| `recording`                      | When a month may be closed, corrected or voided, and doing it |
| `billings`, `left`, `labels`     | What has been billed, what is left, and where a month stands  |
| `terms`, `accounts`, `journal`   | What a buyer pays, and the entries for the general ledger     |
| `invoices`                       | What a buyer is sent                                          |
| `history`, `freezing`, `changes` | How a month's files are taken once it has been run or billed  |
| `differences`, `what_if`         | What moved between two costings, or would                     |
"""

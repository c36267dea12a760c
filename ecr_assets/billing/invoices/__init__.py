"""What a buyer is sent: the invoices of each billing, and a statement of where the month stands."""

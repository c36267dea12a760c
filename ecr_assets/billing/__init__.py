"""From a costed month to its billings: closing, correcting and voiding, and keeping a closed month put."""

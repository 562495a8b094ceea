"""The scheme for black oil and all else: Newton's method on all balances at once."""

"""Three water balances behind one interface, `schemes.balance_day`."""

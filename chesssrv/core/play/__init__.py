"""Games in memory, and who hears of them."""

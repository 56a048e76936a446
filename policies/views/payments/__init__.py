"""Premium payments: recording them, the cover that they buy, and reversing them."""

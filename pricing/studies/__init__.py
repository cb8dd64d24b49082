"""Studies of a quote history: the book's VaR, and regimes."""

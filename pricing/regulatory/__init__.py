"""Costa Rica's regulatory figures: VaR on filled price histories, and the open balance."""

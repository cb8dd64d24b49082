"""Speed, as ratios to QuantLib in the same run. Start them with `./run bench`."""

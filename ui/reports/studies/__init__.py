"""The results of studies of a quote history, as tables, findings and charts."""

"""The window and the commands. They gather input, call one function and show the result."""

"""Book-keeping that joins pricing to storage, for both the window and the commands. No Qt."""

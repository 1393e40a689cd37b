"""The steps that a hybrid island takes turns at, a file for each."""

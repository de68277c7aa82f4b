"""Sampled signals, in blocks: from files, pipes, folders and memory."""

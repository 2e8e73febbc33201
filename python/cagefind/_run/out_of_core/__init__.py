"""Frames too large for memory: streamed to disk, and searched block by block (as in HTR)."""

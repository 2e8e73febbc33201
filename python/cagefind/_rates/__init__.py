"""Rates of growth, melting and nucleation, fitted to the series of one run or many."""

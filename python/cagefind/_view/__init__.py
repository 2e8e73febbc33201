"""Figures, the report, viewer files and notebook output."""

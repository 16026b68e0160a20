"""Yoshida: lateral buckling of indeterminate beams."""

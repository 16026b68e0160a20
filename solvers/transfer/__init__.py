"""Lateral-torsional buckling of continuous beams by transfer matrices."""

"""The isoparametric shell, and builders of shell meshes."""

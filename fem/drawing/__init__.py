"""The geometry of a result, as pictures, VTU files and the report all draw it."""

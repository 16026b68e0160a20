"""The readers behind ``model.read_mesh``.

A reader fills a ``Draft`` with the file's own numbers. ``Draft.resolve`` checks them and gives a
``Mesh``, which ``reading.read`` tidies and ``MeshPart`` presents.
"""

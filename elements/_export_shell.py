from elements.shell.element import Shell

__all__ = ["Shell"]

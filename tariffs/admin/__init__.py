from tariffs.admin import lines

__all__ = ["lines"]

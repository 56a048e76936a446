from office.admin import base, deadlines, records

__all__ = ["base", "deadlines", "records"]

from policies.admin import bank, cooperatives, declarations, endorsements, payments

__all__ = ["bank", "cooperatives", "declarations", "endorsements", "payments"]

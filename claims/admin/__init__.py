from claims.admin import appraisals, cooperatives, notices, payouts, settlement

__all__ = ["appraisals", "cooperatives", "notices", "payouts", "settlement"]

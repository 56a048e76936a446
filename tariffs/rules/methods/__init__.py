"""The indemnity methods' arithmetic, one module for each. `Method` registers them."""

from tariffs.rules.methods.base import IndemnityMethod, MethodPart, term_applies, term_sections

__all__ = ["IndemnityMethod", "MethodPart", "term_applies", "term_sections"]

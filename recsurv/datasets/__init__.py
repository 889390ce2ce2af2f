"""Real data for examples, from R's survival package.

README.md in this folder gives their origin, licence (LGPL) and credit.
"""

from recsurv.core.interface import offer_only
from recsurv.datasets.bundled import bladder, cgd, flchain, nafld, pbcseq

__all__ = ["bladder", "cgd", "flchain", "nafld", "pbcseq"]
__dir__ = offer_only(__all__, globals())
